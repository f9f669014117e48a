import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { NativeRenderer, type PixelFormat, type RendererSource, type View } from 'pixelpane/main';
import { afterAll, onTestFinished } from 'vitest';
import { imageToolIn, type OpenOptions, PictureStore } from '../../../main/images/index.ts';
import type { Raster } from '../../support/pictures.ts';

export const root = fileURLToPath(new URL('../../..', import.meta.url));
export const toolPath = imageToolIn(path.join(root, 'dist/imagetool'));

const scratch = mkdtempSync(path.join(tmpdir(), 'pixelpane-pictures-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A new empty folder, as a function that gives paths in it. */
export function newFolder() {
  const folder = mkdtempSync(path.join(scratch, 'test-'));
  const at = (...names: string[]) => {
    const file = path.join(folder, ...names);
    mkdirSync(path.dirname(file), { recursive: true });
    return file;
  };
  return Object.assign(at, { path: folder, list: () => readdirSync(folder).sort() });
}

/** A store with a cache of its own. Its pictures are closed when the test ends. */
export function newStore(cacheLimitBytes?: number) {
  const cache = newFolder();
  const store = new PictureStore({ toolPath, cacheDir: cache.path, cacheLimitBytes });
  const open = async (file: string, options?: OpenOptions) => {
    const picture = await store.open(file, options);
    onTestFinished(() => {
      picture.close();
      return store.settled();
    });
    return picture;
  };
  return { open, cache, settled: () => store.settled() };
}

export async function newCanvas(source: RendererSource, width: number, height: number, format?: PixelFormat) {
  const renderer = new NativeRenderer(source);
  onTestFinished(() => renderer.dispose());
  await renderer.init();
  renderer.createCanvas(width, height, 2, format);
  return async (view: Partial<View>): Promise<Raster> => {
    renderer.setView({ rotation: 0, ...view });
    await renderer.render();
    return { width, height, channels: 4, data: renderer.readPixels() };
  };
}

/** Opens a picture and draws all of it at zoom 1. */
export async function show(file: string, options?: OpenOptions) {
  const { info, source } = await newStore().open(file, options);
  const draw = await newCanvas(source, info.width, info.height);
  return { info, pixels: await draw({ x: info.width / 2, y: info.height / 2, zoom: 1 }) };
}

/** The picture tools that a process has started. */
export function toolsOf(parent = process.pid): number[] {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' }).split('\n');
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter(
      ([, ppid, state, ...args]) => Number(ppid) === parent && state[0] !== 'Z' && args.join(' ').includes(toolPath),
    )
    .map(([pid]) => Number(pid));
}
