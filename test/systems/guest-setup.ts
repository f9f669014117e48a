import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { root } from '../../scripts/setup/shell.ts';
import { folderOf } from '../../scripts/systems/cross.ts';
import { WINE_ENVIRONMENT } from '../../scripts/systems/windows.ts';

/** Makes a system's folder an installed package, with the kit in it. */
async function install(system) {
  const at = (name) => path.join(root, folderOf(system), name);
  mkdirSync(at('.'), { recursive: true });
  copyFileSync(path.join(root, 'package.json'), at('package.json'));
  await build({
    entryPoints: [path.join(root, 'test/systems/kit.ts')],
    outfile: at('kit.js'),
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['electron'],
    banner: {
      js: "import { createRequire as kitRequire } from 'node:module'; const require = kitRequire(import.meta.url);",
    },
  });
  return at;
}

export default async function setup({ name }) {
  const at = await install('linux-x64');
  for (const [link, target] of Object.entries({ dist: 'dist', renderers: 'build/test-renderers' })) {
    rmSync(at(link), { force: true });
    symlinkSync(path.join(root, target), at(link));
  }
  await install(name === 'windows' ? 'win32-x64' : 'linux-arm64');
  if (name !== 'windows') return undefined;
  // Wine would otherwise boot for every program.
  const options = { env: { ...process.env, ...WINE_ENVIRONMENT }, stdio: 'ignore' };
  spawnSync('wineserver', ['--persistent=60'], options);
  spawnSync('wine', ['wineboot'], options);
  return () => void spawnSync('wineserver', ['--kill'], options);
}
