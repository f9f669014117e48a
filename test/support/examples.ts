import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/setup/shell.ts';
import { xdo } from './display.ts';
import { launch } from './electron.ts';

export function copyExample(name, folder) {
  const filter = (file) => !/(build|node_modules)$/.test(file);
  cpSync(path.join(root, 'examples', name), folder, { recursive: true, filter });
  return folder;
}

/** By its own build script, against this package's entry points, types and header. */
export function buildExample(name, folder) {
  mkdirSync(path.join(copyExample(name, folder), 'node_modules'));
  symlinkSync(root, path.join(folder, 'node_modules/pixelpane'), 'junction');
  for (const each of ['.bin', '@types', 'electron', 'react', 'react-dom']) {
    symlinkSync(path.join(root, 'node_modules', each), path.join(folder, 'node_modules', each), 'junction');
  }
  execSync('npm run build', { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
  return folder;
}

/** Runs a built example for the length of one test. */
export async function launchExample(folder, args = []) {
  const app = await launch([`--user-data-dir=${folder}/data`, ...args], { directory: folder });
  onTestFinished(() => app.close());
  return Object.assign(app, {
    /** With the real pointer, at a fraction of the element's width. */
    async click(locator, across = 0.5) {
      const { x, y, width, height } = await locator.boundingBox();
      await app.point(Math.round(x + width * across), Math.round(y + height / 2));
      await xdo('click', 1);
    },
  });
}
