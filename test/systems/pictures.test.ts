// The picture tool, the cache, the image scene and exports, on each guest. Debian's `vips` judges the results.
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/app.ts';
import { asShown, maxDifference, noise, ramp, readPicture, writePicture } from '../support/pictures.ts';
import { guest, linux } from './guest.ts';

const showAll = async ({ draw, newStore }, { names, view }) => {
  const [store, shown] = [newStore(), []];
  for (const name of names) {
    const picture = await store.open(name);
    await picture.finished;
    shown.push(await draw(picture.source, 600, 400, view));
    picture.close();
  }
  await store.settled();
  return shown;
};

const WHOLE = { x: 300, y: 200, zoom: 1 };

test('lossless formats are shown exactly', async () => {
  const folder = scratchFolder();
  const files = { 'a.png': '', 'a.tif': 'tile,compression=deflate', 'a.webp': 'lossless' };
  for (const [name, options] of Object.entries(files)) writePicture(path.join(folder, name), noise(600, 400), options);
  const shown = await guest.run(showAll, { names: Object.keys(files), view: WHOLE }, folder);
  expect(shown.map((pixels) => maxDifference(pixels, asShown(noise(600, 400))))).toEqual([0, 0, 0]);
});

test('lossy formats, reduced and turned, look as on Linux x64', async () => {
  const names = ['a.jpg', 'a.gif', 'a.avif'];
  const show = (system) => {
    const folder = scratchFolder();
    for (const name of names) writePicture(path.join(folder, name), ramp(600, 400));
    return system.run(showAll, { names, view: { ...WHOLE, zoom: 0.37, rotation: 20 } }, folder);
  };
  const [seen, wanted] = [await show(guest), await show(linux)];
  expect(seen.map((pixels, i) => maxDifference(pixels, wanted[i]))).toEqual([0, 0, 0]);
});

test('the cache is used again, and mended when it is damaged', async () => {
  const folder = scratchFolder();
  writePicture(path.join(folder, 'a.tif'), noise(600, 400));
  const openings = await guest.run(
    async ({ draw, fs, newStore }, view) => {
      const open = async () => {
        const store = newStore();
        let reports = 0;
        const picture = await store.open('a.tif', { onProgress: () => reports++ });
        await picture.finished;
        const wasDecoded = reports > 1;
        const pixels = await draw(picture.source, 600, 400, view);
        picture.close();
        await store.settled();
        return { wasDecoded, pixels };
      };
      const sound = [await open(), await open()];
      const entry = `cache/${fs.readdirSync('cache')[0]}`;
      fs.writeFileSync(entry, fs.readFileSync(entry).fill(0x55, 300_000, 300_100));
      return [...sound, await open()];
    },
    WHOLE,
    folder,
  );
  expect(openings.slice(0, 2).map(({ wasDecoded }) => wasDecoded)).toEqual([true, false]);
  expect(openings.map(({ pixels }) => maxDifference(pixels, asShown(noise(600, 400))))).toEqual([0, 0, 0]);
});

test('exports keep every sample, and a bad file gets its error', async () => {
  const folder = scratchFolder();
  const deep = noise(300, 200, 3, 16);
  writePicture(path.join(folder, 'deep.tif'), deep);
  writeFileSync(path.join(folder, 'bad.png'), '\x89PNG\r\n\x1a\n and nothing more', 'latin1');
  const exportAll = async ({ exportFiles }) => [
    await exportFiles({ files: ['deep.tif'], output: 'copy.png' }),
    await exportFiles({ files: ['copy.png'], output: 'copy.tif' }),
    await exportFiles({ files: ['bad.png'], output: 'none.png' }),
  ];
  const results = await guest.run(exportAll, undefined, folder);
  expect(results).toMatchObject([{ code: 0 }, { code: 0 }, { code: 1, stderr: expect.stringContaining('bad.png: ') }]);
  expect(maxDifference(readPicture(path.join(folder, 'copy.tif')), deep)).toBe(0);
  expect(readdirSync(folder).filter((name) => name !== 'cache')).toEqual([
    'bad.png',
    'copy.png',
    'copy.tif',
    'deep.tif',
  ]);
});
