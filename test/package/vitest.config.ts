import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;

export default defineConfig({
  root: fileURLToPath(new URL('../..', import.meta.url)),
  test: {
    // The others need an X server, dpkg or mingw-w64.
    include: [`test/package/${process.platform === 'linux' ? '*' : 'unpacked'}.test.ts`],
    globalSetup: ['test/support/display-setup.ts'],
    testTimeout: 15 * MINUTE, // Some compile.
    hookTimeout: 15 * MINUTE,
    expect: { poll: { timeout: MINUTE, interval: 100 } },
    fileParallelism: false,
    reporters: ['verbose'],
  },
});
