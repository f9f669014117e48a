// Where the package's own files are, whether it runs from source, from node_modules, bundled, or from an asar archive.
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Addon } from '../../common/addon.ts';
import { messageOf } from '../../common/errors.ts';

const require = createRequire(import.meta.url);

const distPath = (...parts: string[]): string =>
  path.join(path.dirname(require.resolve('pixelpane/package.json')), 'dist', ...parts);

/** The system cannot load a library or run a program from inside an asar archive; packagers put those beside it. */
export const unpackedPath = (file: string): string => file.replace(/\.asar(?=[\\/])/, '.asar.unpacked');

/** The file name of a renderer library on this system: `libraryFileName('rings')` is `rings.so` on Linux. */
export function libraryFileName(name: string): string {
  return name + (process.platform === 'win32' ? '.dll' : process.platform === 'darwin' ? '.dylib' : '.so');
}

export const nativePath = (name: string): string => unpackedPath(distPath('native', name));

export const addonPath = (): string => nativePath('pixelpane.node');

export const preloadPath = (): string => distPath('lib', 'preload.cjs');

export function loadAddon(): Addon {
  try {
    return require(addonPath());
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n');
    throw new Error(
      `Pixelpane's addon does not load on this ${process.platform}-${process.arch} system. ` +
        `Run "npx pixelpane-rebuild" to compile it here. (${reason})`,
      { cause },
    );
  }
}

/** Loaded on demand, so that the rest of this entry point works in plain Node. */
export const loadElectron = (): typeof import('electron') => require('electron');
