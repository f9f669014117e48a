// Builds what the tests, the benchmark and the soak need beyond the product.
import path from 'node:path';
import { buildCMakeProject } from '../../scripts/setup/cmake.ts';
import { root } from '../../scripts/setup/shell.ts';
import { whenChanged } from '../../scripts/setup/stamp.ts';

const PAGE = 'test/fixtures/library-app';

export async function buildFixtures() {
  await buildCMakeProject('the test renderers', 'test/fixtures/renderers', 'build/test-renderers');
  await whenChanged({ name: 'the test page', inputs: [PAGE, 'dist/lib'], outputs: ['build/test-page'] }, async () => {
    const { build, stop } = await import('esbuild');
    await build({
      absWorkingDir: root,
      entryPoints: [`${PAGE}/page.js`, `${PAGE}/index.html`],
      loader: { '.html': 'copy' },
      define: { 'process.env.NODE_ENV': '"development"' }, // StrictMode does nothing in production.
      bundle: true,
      format: 'esm',
      outdir: 'build/test-page',
    });
    await stop();
  });
}

export const LIBRARY_APP = path.join(root, PAGE);
