// npm leaves the lock file out of a package, so what that says about libvips travels in a file of its own.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { root } from '../setup/shell.ts';

/** By package name. */
export type Pins = Record<string, { version: string; integrity: string }>;

export const PINS_FILE = 'dist/bin/libvips.json';

export function writePins(): void {
  const { packages } = JSON.parse(readFileSync(path.join(root, 'package-lock.json'), 'utf8')) as { packages: Pins };
  const pins = Object.entries(packages)
    .filter(([folder]) => folder.startsWith('node_modules/@img/sharp-libvips-'))
    .map(([folder, { version, integrity }]) => [folder.replace('node_modules/', ''), { version, integrity }]);
  writeFileSync(path.join(root, PINS_FILE), `${JSON.stringify(Object.fromEntries(pins), null, 2)}\n`);
}
