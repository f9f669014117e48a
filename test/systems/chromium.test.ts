// The page's side of the library, in an engine far newer than that of the Electron which the other tests can get.
import { existsSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { xdo } from '../support/display.ts';
import { allProcesses, commandOf, holdsFrameFile } from '../support/processes.ts';
import { shows } from '../support/shows.ts';
import { tileMap } from '../support/tiles.ts';
import { launchBrowser } from './browser.ts';

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
  console.log(`Chromium ${browser.version}`);
});
beforeEach(() => browser.reset());
afterAll(() => browser?.close());

const view = () => browser.page.evaluate(() => canvas.frame.view);

test('a sandboxed page reads its frames from a file that the host writes, and that has no name', async () => {
  const { transport } = await browser.show({ renderer: 'tiles' });
  expect(transport).toMatchObject({ kind: 'file' });
  await shows(browser, tileMap(600, 400));
  const pages = allProcesses().filter(
    (pid) => /--type=renderer/.test(commandOf(pid)) && commandOf(pid).includes(browser.profile),
  );
  const readers = pages.filter(holdsFrameFile);
  expect(readers).toHaveLength(1);
  expect(existsSync(`/proc/${readers[0]}/root/etc`)).toBe(false);
  expect(holdsFrameFile(process.pid)).toBe(true);

  await browser.page.evaluate(() => mount());
  await expect.poll(() => holdsFrameFile(readers[0])).toBe(false);
  const namesLeft = async () =>
    Array.fromAsync((await (await navigator.storageBuckets.open('pixelpane')).getDirectory()).keys());
  await expect.poll(() => browser.page.evaluate(namesLeft)).toEqual([]);
  expect((await browser.show({ renderer: 'tiles' })).transport.kind).toBe('file');
});

test('no frame of an animation is mixed with another, also across resizes', async () => {
  await browser.show({ renderer: 'animate', transport: 'file' });
  const wrong = await browser.page.evaluate(
    () =>
      new Promise((resolve) => {
        const [found, box] = [[], document.querySelector('#root > div').style];
        let count = 0;
        window.onPresent = ({ number }) => {
          const stamp = 0xff000000 | ((number & 255) << 16) | (number & 0xff00);
          if (new Int32Array(canvas.readRegion().data.buffer).some((pixel) => pixel !== stamp)) found.push(number);
          if (++count % 20 === 0) box.width = `${200 + ((count * 7) % 400)}px`;
          if (count === 200) resolve(found);
        };
      }),
  );
  expect(wrong).toEqual([]);
  expect(await browser.page.evaluate(() => [canvas.status.transport.kind, errors])).toEqual(['file', []]);
});

describe.each(['software', 'webgl'])('the %s presenter', (presenter) => {
  test.each(['file', 'port'])('shows the map by %s, and follows a drag', async (transport) => {
    const status = await browser.show({ renderer: 'tiles', presenter, transport, pixelFormat: 'BYTE_BGRA_PRE' });
    expect(status).toMatchObject({ presenter: { kind: presenter }, transport: { kind: transport } });
    await shows(browser, tileMap(600, 400));
    await browser.drag(400, 300, -123, -57);
    await shows(browser, tileMap(600, 400, 123, 57));
  });

  test('blends with the HTML beneath, and draws a dirty rectangle', async () => {
    await browser.show({ renderer: 'ramp translucent', presenter, style: { background: '#ff8000' } });
    await shows(browser, { data: [255, 128, 0, 255] }, { x: 100, y: 0, width: 1, height: 1 });
    await shows(browser, { data: [177, 142, 128, 255] }, { x: 100, y: 128, width: 1, height: 1 }, 1);
    await browser.reset();
    await browser.show({ renderer: 'paint', presenter });
    await browser.page.evaluate(() => canvas.send('paint', '50 60 10 10 ff00ff'));
    await shows(browser, { data: [255, 0, 255, 255, 128, 128, 128, 255] }, { x: 59, y: 69, width: 2, height: 1 });
  });

  test('shows what changes in a PixelBuffer', async () => {
    await browser.page.evaluate((kind) => {
      window.buffer = new pixelpane.PixelBuffer(100, 100, new Uint32Array(100 * 100).fill(0xff0000ff), 'INT_ARGB_PRE');
      render(createElement(pixelpane.PixelCanvas, { buffer, presenter: kind }));
    }, presenter);
    await expect.poll(() => browser.pixel(99, 99)).toEqual([0, 0, 255, 255]);
    await browser.page.evaluate(() =>
      buffer.updateBuffer(({ buffer: words }) => words.fill(0xffff0000) && { x: 60, y: 70, width: 10, height: 10 }),
    );
    await shows(browser, { data: [255, 0, 0, 255, 0, 0, 255, 255] }, { x: 69, y: 79, width: 2, height: 1 });
  });
});

test('the wheel zooms about the pointer, and the keys pan', async () => {
  await browser.show({ renderer: 'tiles' });
  await browser.point(150, 100);
  await xdo('click', 4);
  await expect.poll(async () => (await view()).zoom).toBeGreaterThan(1.05);
  const zoomed = await view();
  expect(zoomed.x - 150 / zoomed.zoom).toBeCloseTo(150, 0);
  expect(zoomed.y - 100 / zoomed.zoom).toBeCloseTo(100, 0);

  await browser.reset();
  await browser.show({ renderer: 'tiles' });
  await xdo('click', 1, 'key', 'Right');
  await expect.poll(async () => (await view()).x).toBeGreaterThan(310);
  expect(await view()).toMatchObject({ y: 200, zoom: 1 });
});

test('two fingers pinch', async () => {
  await browser.show({ renderer: 'tiles' });
  const devtools = await browser.page.context().newCDPSession(browser.page);
  const touch = (type, ...xs) =>
    devtools.send('Input.dispatchTouchEvent', { type, touchPoints: xs.map((x, id) => ({ x, y: 200, id })) });
  await touch('touchStart', 250, 350);
  for (const spread of [60, 80, 100]) await touch('touchMove', 300 - spread, 300 + spread);
  await expect.poll(async () => (await view()).zoom).toBeCloseTo(2, 2);
  await touch('touchEnd');
});
