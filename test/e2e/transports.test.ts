import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { launchLibraryApp, SIZE, TRANSPORTS } from '../support/library-app.ts';
import { holdings } from '../support/processes.ts';
import { shows } from '../support/shows.ts';
import { stress } from '../support/stress.ts';
import { tileMap } from '../support/tiles.ts';

let app;

const showsTiles = (on = app, left = 0, top = 0) => shows(on, tileMap(SIZE.width, SIZE.height, left, top));

describe('in a window that can share memory', () => {
  beforeAll(async () => {
    app = await launchLibraryApp();
  });
  beforeEach(() => app.reset());
  afterAll(() => app.close());

  test('the choice is shared, and the software presenter', async () => {
    await app.show({ renderer: 'tiles' });
    expect(await app.status()).toMatchObject({ transport: { kind: 'shared' }, presenter: { kind: 'software' } });
  });

  test('there is no copy: a page that takes no message sees what the main process draws', async () => {
    await app.show({ renderer: 'stamp' });
    const drawSoon = app.electron.evaluate(
      () => void setTimeout(() => hosts[0].canvases[0].send('mode', 'fill 123456ff'), 300),
    );
    const seen = app.page.evaluate(() => {
      const { memory, byteOffset } = memories.at(-1);
      const { width, height } = canvas.status.layout;
      const back = new Uint32Array(memory, byteOffset + 65536 + (1 - canvas.frame.buffer) * width * height * 4, 1);
      const before = back[0];
      // This thread never yields, so no message, and no copy that a message sets off, can reach it.
      for (const start = Date.now(); Atomics.load(back, 0) !== 0xff563412 && Date.now() - start < 20_000; );
      return [before === 0xff563412, back[0]];
    });
    expect((await Promise.all([seen, drawSoon]))[0]).toEqual([false, 0xff563412]);
  });

  test.each(TRANSPORTS)(
    '%s gives the same pixels in every format and buffer count, switched live',
    async (transport) => {
      await app.show({ renderer: 'tiles' });
      for (const [i, pixelFormat] of ['INT_ARGB_PRE', 'BYTE_BGRA_PRE', 'BYTE_RGBA_PRE'].entries()) {
        const props = { renderer: 'tiles', transport, pixelFormat, bufferCount: i + 1 };
        await app.page.evaluate((next) => mount(next), props);
        await expect
          .poll(app.status)
          .toMatchObject({ transport: { kind: transport }, pixelFormat, layout: { bufferCount: i + 1 } });
        await app.page.evaluate(() => canvas.command({ type: 'pan', dx: -40, dy: 30 }));
        await showsTiles(app, 40 * (i + 1), -30 * (i + 1));
      }
    },
  );

  test.each(TRANSPORTS)('%s shows no mixed frame in 2,000, under random pans and resizes', async (transport) => {
    await app.show({ renderer: 'animate', transport });
    const result = await app.page.evaluate(stress, { frames: 2000, transport, largest: 260 });
    expect(result).toMatchObject({ torn: 0, errors: [], transports: [transport] });
    expect(result.frames).toBeGreaterThanOrEqual(2000);
    expect(result.resizes).toBeGreaterThan(50);
  });

  test.each(TRANSPORTS)('%s keeps dirty rectangles right when frames are skipped', async (transport) => {
    for (const bufferCount of [1, 2, 3]) {
      await app.show({ renderer: 'paint', transport, bufferCount });
      await app.page.evaluate(() => {
        window.largestDirty = 0;
        window.onPresent = ({ dirty }) => {
          window.largestDirty = Math.max(largestDirty, dirty.width * dirty.height);
          for (const start = performance.now(); performance.now() - start < 30; ); // The page falls behind.
        };
      });
      await app.electron.evaluate(async () => {
        for (let i = 0; i < 60; i++) {
          hosts[0].canvases.at(-1).send('paint', `${i * 10} ${100 + (i % 2) * 10} 10 10 ${(i * 4).toString(16)}`);
          await new Promise((resolve) => setTimeout(resolve, 3));
        }
      });
      const wanted = new Uint8Array(SIZE.width * SIZE.height * 4).map((_, at) => {
        const [i, y] = [Math.floor(((at >> 2) % SIZE.width) / 10), Math.floor((at >> 2) / SIZE.width)];
        return (Math.floor(y / 10) === 10 + (i % 2) ? [0, 0, i * 4, 255] : [128, 128, 128, 255])[at % 4];
      });
      await shows(app, { data: wanted });
      expect(await app.page.evaluate(() => largestDirty)).toBeLessThanOrEqual(600 * 20);
    }
  });

  test('a failed proof steps down to copy, and then to file, and says why', async () => {
    for (const [failures, kind] of [
      [1, 'copy'],
      [2, 'file'],
    ]) {
      await app.reset();
      await app.page.evaluate((count) => {
        // As if the mapping had not taken: the page gets memory that the main process does not write.
        const spoil = ({ data }) => {
          if (data.memory && count-- > 0) data.memory = new SharedArrayBuffer(data.memory.byteLength);
        };
        window.addEventListener('message', spoil, { capture: true });
      }, failures);
      await app.show({ renderer: 'tiles' });
      expect((await app.status()).transport).toEqual({
        kind,
        reason: 'the page could not read what the main process wrote',
      });
      await showsTiles();
      await expect.poll(async () => holdings(await app.pagePid()).mappings).toBe(kind === 'copy' ? 1 : 0);
    }
  });
});
