import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('../..', import.meta.url));

const project = (name, files, setup) => ({
  root,
  resolve: { alias: { 'pixelpane/main': `${root}main/host/index.ts` } },
  test: {
    name,
    include: files.map((file) => `test/systems/${file}.test.ts`),
    globalSetup: [setup],
    env: { PIXELPANE_TEST_SYSTEM: name },
    testTimeout: 300_000, // Emulation is slow.
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 50 } },
    fileParallelism: false,
  },
});

export default defineConfig({
  root,
  test: {
    reporters: ['verbose'],
    projects: [
      project('windows', ['native', 'pictures', 'windows'], 'test/systems/guest-setup.ts'),
      project('arm64', ['native', 'pictures'], 'test/systems/guest-setup.ts'),
      project('chromium', ['chromium'], 'test/support/display-setup.ts'),
    ],
  },
});
