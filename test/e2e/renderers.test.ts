import { copyFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtInScene } from 'pixelpane/main';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { launchApp } from '../support/app.ts';
import { xdo } from '../support/display.ts';
import { newFolder } from '../support/electron.ts';
import { launchLibraryApp, SIZE } from '../support/library-app.ts';
import { holdings, runnersOf } from '../support/processes.ts';
import { talker } from '../support/renderers.ts';
import { shows } from '../support/shows.ts';
import { tileMap } from '../support/tiles.ts';

const [MOVE, DOWN, UP, , LEAVE, WHEEL, KEY_DOWN, KEY_UP, FOCUS, BLUR] = Array.from({ length: 10 }, (_, i) => i + 1);
const HOME = { x: 300, y: 200, zoom: 1, rotation: 0 };

describe('in a sandboxed window', () => {
  let app;
  beforeAll(async () => {
    const apart = (source, isolated = true) => ({ ...source, isolated });
    const renderers = {
      talker: talker(),
      restless: talker('restless'),
      greedy: talker('all'),
      apart: apart(talker()),
      doomed: apart(talker('doomed')),
      map: apart(builtInScene('tiles'), { hangSeconds: 1 }),
    };
    app = await launchLibraryApp({ renderers, preferences: { sandbox: true } });
  });
  beforeEach(async () => {
    await xdo('mousemove', 900, 700);
    await app.reset();
  });
  afterAll(() => app.close());

  const inputs = () =>
    app.page.evaluate(() =>
      heard.filter(({ name }) => name === 'input').map(({ data }) => JSON.parse(new TextDecoder().decode(data))),
    );
  const gets = (wanted) => expect.poll(inputs).toContainEqual(expect.objectContaining(wanted));
  /** When this returns, all that was sent before has been carried out and drawn. */
  const settledView = async () => {
    await app.page.evaluate(async () => {
      for (let i = 0; i < 2; i++) await canvas.ask('echo');
    });
    return app.electron.evaluate(() => hosts[0].canvases.at(-1).framing.view);
  };

  test.each(['talker', 'apart'])(
    'messages of the %s renderer reach the page and the main process in order',
    async (renderer) => {
      await app.electron.evaluate(() => {
        globalThis.heard = [];
        globalThis.stopHearing = hosts[0].onMessage((_, data, canvas) => heard.push(`${canvas.renderer} ${data[0]}`));
      });
      onTestFinished(() => app.electron.evaluate(() => stopHearing()));
      await app.show({ renderer });
      const indices = await app.page.evaluate(async () => {
        await canvas.ask('flood', '20000 4');
        return heard.map(({ data }) => data instanceof Uint8Array && new Uint32Array(data.buffer)[0]);
      });
      expect(indices).toEqual([...new Array(20000).keys()]);
      expect(await app.electron.evaluate(() => heard)).toEqual(indices.map((index) => `${renderer} ${index % 256}`));
    },
  );

  test('a page that stops reading makes emit fail at the limit, with an error, and loses nothing that was accepted', async () => {
    await app.show({ renderer: 'talker' });
    await app.page.evaluate(() => {
      const [port] = ports.slice(-1);
      const post = port.postMessage.bind(port);
      const held = [];
      port.postMessage = (message) => (message.type === 'read' ? held.push(message) : post(message));
      window.readOn = () => held.splice(0).map((message) => post(message));
    });
    const flood = (what) =>
      app.page.evaluate(async (text) => new Uint32Array((await canvas.ask('flood', text)).buffer)[0], what);
    expect(await flood('70000 4')).toBe(65536);
    expect(await app.page.evaluate(() => heard.length)).toBe(65536);
    expect(await app.errors()).toEqual([
      'The renderer could not send a message: at most 65536 messages, or 64 MiB, may be unread',
    ]);
    await app.page.evaluate(() => readOn());
    expect(await flood(`9 ${8 * 2 ** 20}`)).toBe(8);
  });

  test('a question fails by itself, and when its canvas goes', async () => {
    await app.show({ renderer: 'talker' });
    const reasons = await app.page.evaluate(async () => {
      const failed = [await canvas.ask('nonsense').catch(String), await canvas.ask('x'.repeat(257)).catch(String)];
      const { phase } = canvas.status;
      const last = canvas.ask('echo').catch(String);
      mount({ renderer: 'nothing' });
      return [...failed, phase, await last, await canvas.ask('echo').catch(String)];
    });
    expect(reasons).toEqual([
      'Error: The renderer failed: no such command',
      expect.stringContaining('a name of 256 characters'),
      'running',
      expect.stringContaining('shows another renderer'),
      expect.stringContaining('no renderer named "nothing"'),
    ]);
  });

  test('a message that follows new bounds sees them, and so does its fit', async () => {
    await app.show({ renderer: 'talker' });
    const bounds = await app.page.evaluate(
      () =>
        new Promise((resolve) => {
          canvas.setView({ x: -5000 });
          mount({ renderer: 'talker', onMessage: () => resolve(canvas.status.info.bounds, canvas.fit()) });
          canvas.send('load', '1000 2000 60 20');
        }),
    );
    expect(bounds).toEqual({ x: 1000, y: 2000, width: 60, height: 20 });
    await expect.poll(app.view).toEqual({ x: 1030, y: 2010, zoom: 10, rotation: 0 });
    await app.page.evaluate(() => canvas.send('look', '1 2'));
    await expect.poll(app.view).toMatchObject({ x: 1, y: 2, zoom: 10 });
  });

  test('a renderer gets the pointer, the wheel, the keys and the focus, and input that changes nothing costs no frame', async () => {
    await app.show({ renderer: 'greedy' });
    await app.page.evaluate(() => canvas.setView({ x: 1000, y: 0, zoom: 2 }));
    await expect.poll(app.view).toMatchObject({ zoom: 2 });
    const before = await app.page.evaluate(() => presented);
    await app.drag(400, 300, 40, 20);
    await xdo(
      'keydown',
      'shift',
      'mousedown',
      1,
      'click',
      3,
      'mouseup',
      1,
      'key',
      'a',
      'keyup',
      'shift',
      'click',
      5,
      'key',
      'Left',
    );
    await xdo('sleep', 0.1, 'mousemove', 900, 700);
    await gets({ type: DOWN, button: 1, buttons: 1, pressure: 0.5, position: [400, 300], world: [1050, 50] });
    await gets({ type: MOVE, buttons: 1, position: [440, 320] });
    await gets({ type: UP, button: 1, buttons: 0, modifiers: 0 });
    await gets({ type: DOWN, button: 2, buttons: 3, modifiers: 1 });
    await gets({ type: WHEEL, wheel: [expect.closeTo(0), 120] });
    await gets({ type: KEY_DOWN, key: 'A', code: 'KeyA', modifiers: 1 });
    await gets({ type: KEY_UP, key: 'ArrowLeft' });
    await gets({ type: LEAVE });
    await app.page.evaluate(() => document.activeElement.blur());
    for (const type of [FOCUS, BLUR]) await gets({ type });
    expect(await app.page.evaluate(() => presented)).toBe(before);
    expect(await settledView()).toEqual({ x: 1000, y: 0, zoom: 2, rotation: 0 });
  });

  test.each(['talker', 'apart'])(
    'what the %s renderer claims does not move the view, and the rest does',
    async (renderer) => {
      await app.show({ renderer });
      const cursor = () => app.page.evaluate(() => getComputedStyle(document.elementFromPoint(50, 50)).cursor);
      await app.point(50, 50);
      await expect.poll(cursor).toBe('move');
      await xdo('click', 4);
      await app.drag(50, 50, 200, 100);
      await xdo('key', '0');
      await gets({ type: KEY_UP, key: '0' });
      expect(await settledView()).toEqual(HOME);
      expect(await cursor()).toBe('auto');
      await app.drag(400, 300, -70, -30);
      await xdo('key', 'Left');
      await expect.poll(app.view).toEqual({ ...HOME, x: 370 - 64, y: 230 });
    },
  );

  test('a touch can be claimed with no hover before it', async () => {
    await app.show({ renderer: 'talker' });
    const session = await app.page.context().newCDPSession(app.page);
    const swipe = async (x) => {
      for (const [type, dx] of [
        ['touchStart', 0],
        ['touchMove', 30],
        ['touchMove', 60],
      ]) {
        await session.send('Input.dispatchTouchEvent', { type, touchPoints: [{ x: x + dx, y: 100, force: 0.75 }] });
      }
      await sleep(200);
      await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
      await gets({ type: UP, device: 2, position: [x + 60, 100] });
    };
    await swipe(20);
    expect((await inputs())[0]).toMatchObject({ type: DOWN, device: 2, pressure: 0.75 });
    expect(await settledView()).toEqual(HOME);
    await swipe(300);
    expect(await settledView()).toEqual({ ...HOME, x: 240 });
  });

  test('preventDefault keeps the gestures off an event, and stopPropagation does not', async () => {
    await app.show({ renderer: 'talker' });
    const dragAndScroll = async (method) => {
      await app.page.evaluate((name) => {
        heard.length = 0;
        mount({ renderer: 'talker', onPointerDown: (event) => event[name](), onWheel: (event) => event[name]() });
      }, method);
      await app.drag(400, 250, -100, -50);
      await xdo('click', 4);
      await gets({ type: WHEEL });
      return settledView();
    };
    expect(await dragAndScroll('preventDefault')).toEqual(HOME);
    expect(await dragAndScroll('stopPropagation')).toEqual({ x: 400, y: 250, zoom: 1.25, rotation: 0 });
  });

  test.each([
    ['SIGSEGV', 'The renderer crashed (SIGSEGV)'],
    ['SIGSTOP', 'The renderer hung for 1 seconds'],
  ])(
    'after %s an isolated renderer comes back with its view, and the picture stays meanwhile',
    async (signal, reason) => {
      await app.show({ renderer: 'map' });
      await app.drag(300, 200, -70, -30);
      await shows(app, tileMap(SIZE.width, SIZE.height, 70, 30));
      await expect.poll(() => runnersOf(app.pid)).toHaveLength(1);
      process.kill(runnersOf(app.pid)[0], signal);
      await shows(app, tileMap(SIZE.width, SIZE.height, 70, 30));
      await app.drag(300, 200, -5, -5);
      await shows(app, tileMap(SIZE.width, SIZE.height, 75, 35));
      expect(await app.status()).toMatchObject({
        phase: 'running',
        restarts: { count: 1, reason },
        transport: { kind: 'file' },
      });
      expect(await app.errors()).toEqual([reason]);
      await app.page.evaluate(() => mount());
      await expect
        .poll(() => [runnersOf(app.pid), holdings(app.pid)])
        .toEqual([[], { threads: 0, mappings: 0, descriptors: 0 }]);
    },
  );

  test('an isolated renderer lives through being hidden, and keeps its transport through a death at the start', async () => {
    await app.page.evaluate(async () => {
      mount({ renderer: 'apart' });
      canvas.send('exit');
      await nextDisplayFrame().then(nextDisplayFrame);
      for (const start = performance.now(); performance.now() - start < 500; );
    });
    await expect.poll(app.status).toMatchObject({ phase: 'running', restarts: { count: 1 } });
    for (const display of ['none', 'block', 'none', 'block']) {
      await app.page.evaluate((value) => mount({ renderer: 'apart', style: { display: value } }), display);
      await settledView();
    }
    await app.page.evaluate(() => canvas.setView({ x: 5 }));
    await expect.poll(app.view).toMatchObject({ x: 5 });
    expect(await app.status()).toMatchObject({ restarts: { count: 1 }, transport: { kind: 'file' } });
  });

  test('bounds and a view that are set in every frame do not keep a fitted canvas drawing', async () => {
    await app.show({ renderer: 'restless', fit: 'contain' });
    await expect.poll(app.view).toMatchObject({ zoom: 10 });
    const before = await app.page.evaluate(() => presented);
    await sleep(400);
    expect(await app.page.evaluate(() => presented)).toBe(before);
  });

  test('a question behind many invalid commands still settles', async () => {
    await app.show({ renderer: 'talker' });
    const reason = await app.page.evaluate(() => {
      for (let i = 0; i < 9; i++) canvas.setView({ zoom: 0 });
      return canvas.ask('echo').catch(String);
    });
    expect(reason).toContain('too many invalid commands');
  });

  test('an isolated renderer that keeps failing is left stopped', async () => {
    await app.page.evaluate(() => mount({ renderer: 'doomed' }));
    const error = expect.stringMatching(/^Stopped after 5 failures in a row.*SIGSEGV.*last words: crash$/s);
    await expect.poll(app.status).toMatchObject({ phase: 'failed', error, restarts: { count: 4 } });
    expect(runnersOf(app.pid)).toEqual([]);
  });

  test('frames from JavaScript show on several canvases, kept fitted, smooth or crisp', async () => {
    const push = (bytes, width) =>
      app.electron.evaluate(
        (_, [all, across]) => stream.push(Buffer.from(all), { width: across, height: 1, format: 'RGB' }),
        [bytes, width],
      );
    await app.electron.evaluate(() => {
      globalThis.stream = new pixelpane.FrameStream();
      hosts[0].define('camera', stream);
    });
    await app.show({ renderer: 'camera', fit: 'contain', crisp: true }, { renderer: 'camera', fit: 'cover' });
    await push([9, 9, 9], 1);
    await push([200, 0, 0, 0, 0, 200], 2);
    const [WHITE, RED, BLUE] = [
      [255, 255, 255, 255],
      [200, 0, 0, 255],
      [0, 0, 200, 255],
    ];
    const seen = (...points) => Promise.all(points.map(([x, y]) => app.pixel(x, y)));
    await expect
      .poll(() => seen([149, 124], [149, 125], [150, 274], [150, 275], [450, 0]))
      .toEqual([WHITE, RED, BLUE, WHITE, [100, 0, 100, 255]]);
    await app.resize(400, 400);
    await expect.poll(() => seen([99, 149], [99, 150], [100, 249], [100, 250])).toEqual([WHITE, RED, BLUE, WHITE]);
  });
});

test('with --isolated the app loads a library again when it is rebuilt, and keeps the view', async () => {
  const folder = newFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const library = path.join(folder, 'engine.so');
  copyFileSync(talker().library, library);
  const app = await launchApp(['--bare', '--size', '500x300', '--renderer', library, '--isolated']);
  await expect.poll(() => app.pixel(200, 200)).toEqual([128, 128, 128, 255]);
  await app.drag(300, 200, -70, -30);
  rmSync(library);
  copyFileSync(builtInScene('tiles').library, library);
  await app.shows(tileMap(500, 300, 70, 30));
});
