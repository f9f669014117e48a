// The formats that only the system's libvips reads.
import { readFileSync, writeFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { exportPicture } from '../../../main/images/index.ts';
import { ramp, raster, writePicture } from '../../support/pictures.ts';
import { writeTiff } from '../../support/tiffs.ts';
import { expectPicture, newFolder, newStore, toolPath } from './support.ts';

afterEach(() => vi.unstubAllEnvs());

const picture = ramp(128, 96);
const saved =
  (name: string, options = '') =>
  () =>
    writePicture(newFolder()(name), picture, options);
/** Trestle's dialect, which is the simplest of those that OpenSlide puts together. */
const slide = () =>
  writeTiff(newFolder()('a.tif'), {
    ...picture,
    tile: 32,
    deflate: true,
    tags: { 270: 'OverlapsXY=0 0', 305: 'MedScan' },
  });

describe.each([
  ['HEIC', 'heic', saved('a.heic', 'Q=95'), 8],
  ['JPEG XL', 'jxl', saved('a.jxl', 'lossless'), 1],
  ['JPEG 2000', 'jp2', saved('a.jp2', 'lossless'), 0],
  ['BMP', 'bmp', saved('a.bmp'), 0],
  ['PNM', 'pnm', saved('a.ppm'), 0],
  ['PNM', 'pnm', saved('a.ppm', 'ascii'), 0],
  ['TIFF with ZSTD compression', 'tiff', saved('a.tif', 'compression=zstd,tile'), 0],
  ['this kind of slide (for OpenSlide)', 'slide', slide, 0],
])('%s', (name, format, make, tolerance) => {
  test('opens with no flag', async () => {
    expect((await expectPicture(make(), picture, tolerance)).info.format).toBe(format);
  });

  test('is named, with what to install, where that is missing', async () => {
    const [file, out] = [make(), newFolder()];
    vi.stubEnv('PIXELPANE_SYSTEM_LIBVIPS', out('none.so'));
    const cause = `${name} needs the full libvips, which is not installed: on Debian and Ubuntu, sudo apt install libvips42`;
    await expect(newStore().open(file)).rejects.toThrow(cause);
    await expect(exportPicture(toolPath, file, out('a.png'))).rejects.toThrow(cause);
    expect(out.list()).toEqual([]);
  });

  test('is not exported once it is cut short', async () => {
    const [file, out] = [make(), newFolder()];
    const bytes = readFileSync(file);
    writeFileSync(file, bytes.subarray(0, bytes.length * 0.8));
    await expect(exportPicture(toolPath, file, out('a.png'))).rejects.toThrow('damaged or truncated');
    expect(out.list()).toEqual([]);
  });
});

test('the bundled formats need none of it', async () => {
  vi.stubEnv('PIXELPANE_SYSTEM_LIBVIPS', newFolder()('none.so'));
  await expectPicture(saved('a.tif', 'compression=lzw,tile')(), picture);
});

test("a PNM's largest value is its white", async () => {
  const file = newFolder()('a.pgm');
  writeFileSync(file, 'P2\n# typed by hand\n3 1\n15\n0 5 15\n');
  await expectPicture(
    file,
    raster(3, 1, (x) => [[0, 85, 255][x]]),
  );
});
