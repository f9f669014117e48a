import type { BuildOptions } from 'esbuild';
import { root, runTool } from './shell.ts';
import { whenChanged } from './stamp.ts';

const SOURCES = ['common', 'main', 'renderer', 'assets', 'tsconfig.json', 'package.json', 'package-lock.json'];

/** The oldest Electron that is supported, 33, has these. */
const node: BuildOptions = { platform: 'node', target: 'node20', format: 'esm', external: ['electron'] };
const preload: BuildOptions = { ...node, format: 'cjs', outExtension: { '.js': '.cjs' } };
const browser: BuildOptions = { platform: 'browser', target: 'chrome130', format: 'esm' };

/** Bundled CommonJS packages expect `require`. */
const REQUIRE =
  "import { createRequire as newRequire } from 'node:module'; const require = newRequire(import.meta.url);";

const withDefaults = (options: BuildOptions): BuildOptions => ({
  bundle: true,
  absWorkingDir: root,
  logLevel: 'warning',
  ...options,
});

/** The npm package's commands. They are as deep as scripts/setup, so `root` holds in them too. */
export const COMMAND_BUNDLE = withDefaults({
  ...node,
  entryPoints: ['scripts/npm/pixelpane.ts', 'scripts/npm/pixelpane-rebuild.ts'],
  banner: { js: REQUIRE },
  outdir: 'dist/bin',
});

export function bundleOptions(): BuildOptions[] {
  const bundles: BuildOptions[] = [
    { ...node, entryPoints: { main: 'main/host/index.ts' }, outdir: 'dist/lib' },
    { ...preload, entryPoints: { preload: 'renderer/preload/index.ts' }, outdir: 'dist/lib' },
    {
      ...browser,
      entryPoints: { canvas: 'renderer/canvas/index.ts', react: 'renderer/react/index.ts' },
      external: ['react'],
      splitting: true,
      chunkNames: 'core',
      outdir: 'dist/lib',
    },
    { ...node, entryPoints: ['main/app/main.ts'], banner: { js: REQUIRE }, outdir: 'dist/app' },
    { ...preload, entryPoints: { preload: 'renderer/app/preload.ts' }, outdir: 'dist/app' },
    {
      ...browser,
      entryPoints: { index: 'renderer/app/index.html', page: 'renderer/app/page.tsx', icon: 'assets/icon.png' },
      loader: { '.html': 'copy', '.png': 'copy' },
      define: { 'process.env.NODE_ENV': '"production"' },
      minify: true,
      sourcemap: true,
      outdir: 'dist/app/page',
    },
  ];
  return bundles.map(withDefaults);
}

export function buildBundles(): Promise<void> {
  const step = {
    name: 'the bundles',
    inputs: [...SOURCES, 'scripts/setup/bundles.ts'],
    outputs: ['dist/app/main.js', 'dist/lib/main.js'],
  };
  return whenChanged(step, async () => {
    const { build, stop } = await import('esbuild');
    await Promise.all(bundleOptions().map((options) => build(options)));
    await stop();
  });
}

/** The declarations of the library's entry points. */
export function buildTypes(): Promise<void> {
  return whenChanged({ name: 'the type declarations', inputs: SOURCES, outputs: ['dist/types'] }, () => {
    runTool('typescript', 'tsc', ['--project', 'scripts/setup/tsconfig.types.json']);
  });
}
