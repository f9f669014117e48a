import { setTimeout as sleep } from 'node:timers/promises';
import { builtInScene, NativeRenderer } from 'pixelpane/main';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { AppWindow } from '../support/electron.ts';
import { launchLibraryApp, pageIsReady, RENDERERS, SIZE } from '../support/library-app.ts';
import { holdings, segmentMappings } from '../support/processes.ts';
import { shows } from '../support/shows.ts';
import { GREEN, RED, tileMap } from '../support/tiles.ts';

const NOTHING = { threads: 0, mappings: 0, descriptors: 0 };

describe('a canvas', () => {
  let app;
  beforeAll(async () => {
    app = await launchLibraryApp();
  });
  beforeEach(() => app.reset());
  afterAll(() => app.close());

  test('follows the window, with its top-left point still, and mostly without allocating', async () => {
    await app.show({ renderer: 'tiles' });
    await app.drag(300, 200, -101, 33);
    const segments = segmentMappings(app.pid);
    await app.resize(633, 391);
    await shows(app, tileMap(633, 391, 101, -33));
    expect(segmentMappings(app.pid)).toEqual(segments);
    await app.resize(801, 255);
    await shows(app, tileMap(801, 255, 101, -33));
    expect((await app.status()).layout).toEqual({ width: 832, height: 256, bufferCount: 2 });
  });

  test('survives a size of zero, and is refused over 16384 pixels', async () => {
    await app.show({ renderer: 'tiles' });
    await app.drag(300, 200, -50, -60);
    for (const style of [{ width: 0 }, { display: 'none' }, { width: 16385, flex: 'none' }]) {
      await app.page.evaluate((next) => mount({ renderer: 'tiles', style: next }), style);
      await sleep(100);
    }
    await expect
      .poll(app.errors)
      .toEqual(['A canvas of 16385x400 pixels is refused: each side must be from 1 to 16384']);
    await app.page.evaluate(() => mount({ renderer: 'tiles' }));
    await expect.poll(app.status).toMatchObject({ phase: 'running' });
    await shows(app, tileMap(SIZE.width, SIZE.height, 50, 60));
  });

  test.each(['shared', 'file'])(
    'on %s causes no React render with its frames, and schedules nothing at rest',
    async (transport) => {
      await app.show({ renderer: 'tiles', transport, follow: true });
      const counts = () => app.page.evaluate(() => ({ renders, presented, wakeUps }));
      await app.page.evaluate(() => {
        window.wakeUps = 0;
        for (const name of ['requestAnimationFrame', 'setTimeout', 'setInterval']) {
          const original = window[name];
          window[name] = (...args) => ++window.wakeUps && original(...args);
        }
      });
      const before = await counts();
      await app.drag(300, 200, -100, -100);
      await shows(app, tileMap(SIZE.width, SIZE.height, 100, 100));
      await sleep(300);
      const after = await counts();
      expect(after.presented).toBeGreaterThan(before.presented);
      expect(after.renders).toBe(before.renders);
      await sleep(1000);
      expect(await counts()).toEqual(after);
    },
  );

  test('sends one batch a frame, and loses no distance behind a slow renderer', async () => {
    await app.show({ renderer: 'slow 300' });
    const start = await app.view();
    const batches = await app.page.evaluate(async () => {
      let count = 0;
      const port = ports.at(-1);
      const post = port.postMessage.bind(port);
      port.postMessage = (message) => post(message, { count: message.type === 'commands' && count++ });
      for (let frame = 0; frame < 30; frame++) {
        for (let i = 0; i < 10; i++) canvas.command({ type: 'pan', dx: -0.25, dy: 0.125 });
        await nextDisplayFrame();
      }
      return count;
    });
    expect(batches).toBe(30);
    await expect.poll(app.view).toMatchObject({ x: start.x + 75, y: start.y - 37.5 });
    expect(await app.page.evaluate(() => canvas.frame.number)).toBeLessThan(20);
  });

  test('draws when a thread of the renderer asks', async () => {
    await app.show({ renderer: 'ticker' });
    await app.until(() => canvas.frame.number >= 3);
  });

  test('shows Mandelbrot coarse first, follows the hand, and refines to the final picture at rest', async () => {
    const source = builtInScene('mandelbrot', 'iterations=30000');
    const view = { x: -0.7453, y: 0.1127, zoom: 1e5, rotation: 0 };
    await app.electron.evaluate((_, deep) => hosts[0].define('deep', deep), source);
    await app.show({ renderer: 'deep', reusePans: false });
    const coarseFrames = await app.page.evaluate(async (last) => {
      const isCoarse = () =>
        new Uint32Array(canvas.readRegion().data.buffer).every((pixel, i, all) => pixel === all[i & ~1]);
      let count = 0;
      for (let step = 9; step >= 0; step--) {
        const x = last.x + step * 1e-5;
        canvas.setView({ ...last, x });
        count += await new Promise((resolve) => {
          window.onPresent = (frame) => frame.view.x === x && resolve(isCoarse());
        });
      }
      return count;
    }, view);
    expect(coarseFrames).toBe(10);

    const reference = new NativeRenderer({ ...source, view });
    onTestFinished(() => reference.dispose());
    await reference.init();
    reference.createCanvas(SIZE.width, SIZE.height);
    await reference.render();
    await shows(app, { data: reference.readPixels() });
  });

  test('works beside others, in this window and in another', async () => {
    await app.show({ renderer: 'tiles' }, { renderer: 'tiles', transport: 'port' });
    const opened = app.electron.waitForEvent('window');
    await app.electron.evaluate(
      (_, renderers) => openWindow({ bounds: { x: 700, y: 0, width: 300, height: 300 }, renderers }),
      RENDERERS,
    );
    const other = new AppWindow(app.electron, await opened);
    await pageIsReady(other.page);
    await other.page.evaluate(() => mount({ renderer: 'tiles' }));
    await shows(other, tileMap(300, 300));
    await other.drag(200, 200, -20, -10);
    await app.drag(500, 200, -90, -80);
    await shows(other, tileMap(300, 300, 20, 10));
    await shows(app, tileMap(300, 400), { x: 0, y: 0, width: 300, height: 400 });
    await shows(app, tileMap(300, 400, 90, 80), { x: 300, y: 0, width: 300, height: 400 });
    await other.withWindow((window) => window.close());
    await expect.poll(() => holdings(app.pid)).toEqual({ threads: 2, mappings: 2, descriptors: 0 });
  });

  test('leaks no thread, mapping or descriptor over mounts and reloads', async () => {
    for (let reload = 0; reload < 3; reload++) {
      await app.page.evaluate(async () => {
        for (let i = 0; i < 30; i++) {
          mount({ renderer: i % 2 ? 'animate' : 'tiles', transport: ['shared', 'copy', 'file', 'port'][(i >> 1) % 4] });
          for (let wait = i % 5; wait > 0; wait--) await nextDisplayFrame();
          mount();
        }
      });
      await expect.poll(() => holdings(app.pid)).toEqual(NOTHING);
      await expect.poll(async () => holdings(await app.pagePid())).toEqual(NOTHING);
      await app.show({ renderer: 'animate' });
      expect(holdings(await app.pagePid()).mappings).toBe(1);
      expect(await app.errors()).toEqual([]);
      await app.reset();
      await expect.poll(() => holdings(app.pid)).toEqual(NOTHING);
      expect(holdings(await app.pagePid())).toEqual(NOTHING);
    }
  });

  test('leaks nothing when it is hidden by <Activity> and comes back with another renderer', async () => {
    for (const [mode, renderer] of [
      ['visible', 'tiles'],
      ['hidden', 'tiles'],
      ['visible', 'stamp'],
    ]) {
      await app.page.evaluate(
        ([next, name]) =>
          render(createElement(Activity, { mode: next }, createElement(pixelpane.NativeCanvas, { renderer: name }))),
        [mode, renderer],
      );
      await expect.poll(() => holdings(app.pid).mappings).toBe(mode === 'visible' ? 1 : 0);
    }
    await app.page.evaluate(() => mount());
    await expect.poll(() => holdings(app.pid)).toEqual(NOTHING);
  });

  test('keeps its picture when its children change to text', async () => {
    await app.show({ renderer: 'tiles' });
    await app.page.evaluate(() => mount({ renderer: 'tiles', children: 'text' }));
    await app.drag(400, 300, -256, 0);
    await expect.poll(() => app.pixel(200, 200)).toEqual(GREEN);
  });

  test('follows a change of scale factor, keeping the apparent size', async () => {
    await app.show({ renderer: 'tiles' });
    onTestFinished(() => app.withWindow((window) => window.webContents.setZoomFactor(1)));
    await app.withWindow((window) => window.webContents.setZoomFactor(2));
    await shows(app, tileMap(SIZE.width, SIZE.height, 0, 0, 2));
    expect(await app.page.evaluate(() => canvas.readPixel(511, 0))).toEqual(RED);
  });
});

test.each([1.25, 1.5, 2])(
  'at scale factor %d the buffer matches device pixels, even at a fractional offset',
  async (scale) => {
    const app = await launchLibraryApp({ args: [`--force-device-scale-factor=${scale}`] });
    onTestFinished(() => app.close());
    await app.show({ renderer: 'tiles' });
    await shows(app, tileMap(SIZE.width * scale, SIZE.height * scale, 0, 0, scale));
    await app.drag(400, 300, -33, -7);
    await shows(app, tileMap(SIZE.width * scale, SIZE.height * scale, 33 / scale, 7 / scale, scale));

    // Every column and row of the ramp differs from its neighbours, so any resampling shows.
    await app.show({
      renderer: 'ramp translucent',
      style: { margin: '7px 0 0 3px', width: 133, height: 101, background: '#000' },
    });
    const { width, height, data } = await app.page.evaluate(() => {
      const image = canvas.readRegion();
      const overBlack = [...image.data].map((value, i) =>
        i % 4 === 3 ? 255 : Math.round((value * image.data[i | 3]) / 255),
      );
      return { width: image.width, height: image.height, data: overBlack };
    });
    const [x, y] = [Math.round(3 * scale), Math.round(7 * scale)];
    expect([width, height]).toEqual([Math.round(136 * scale) - x, Math.round(108 * scale) - y]);
    await shows(app, { data }, { x, y, width, height });
  },
);
