import { execFileSync } from 'node:child_process';
import { totalmem } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { launchLibraryApp, SIZE, TRANSPORTS } from '../support/library-app.ts';
import { holdings } from '../support/processes.ts';
import { probe } from '../support/renderers.ts';
import { shows } from '../support/shows.ts';
import { tileMap } from '../support/tiles.ts';

let app;

const showsTiles = (left, top, on = app) => shows(on, tileMap(SIZE.width, SIZE.height, left, top));

test.each(['software', 'webgl'])(
  'after the GPU process is killed, the %s presenter shows the same view',
  async (presenter) => {
    const own = await launchLibraryApp({ args: ['--enable-unsafe-swiftshader'] });
    onTestFinished(() => own.close());
    await own.show({ renderer: 'tiles', presenter });
    await own.drag(300, 200, -70, -30);
    await showsTiles(70, 30, own);
    const gpuPid = () =>
      own.electron.evaluate(({ app }) => app.getAppMetrics().find(({ type }) => type === 'GPU')?.pid);
    const killed = await gpuPid();
    process.kill(killed, 'SIGKILL');
    await expect.poll(async () => ![undefined, killed].includes(await gpuPid())).toBe(true);
    await sleep(1500); // The X server keeps the old picture until the new process draws.
    await showsTiles(70, 30, own);
    await own.drag(300, 200, -5, -5);
    await showsTiles(75, 35, own);
  },
);

describe('a canvas', () => {
  beforeAll(async () => {
    app = await launchLibraryApp({ renderers: { broken: probe('fail') } });
  });
  beforeEach(() => app.reset());
  afterAll(() => app.close());

  test('keeps its view over a reload in mid-frame', async () => {
    await app.show({ renderer: 'slow 300', viewKey: 'kept' });
    await app.page.evaluate(async () => {
      canvas.setView({ x: 12, y: 34, zoom: 5, rotation: 6 });
      await nextDisplayFrame();
    });
    await app.reset();
    await app.show({ renderer: 'slow 300', viewKey: 'kept' });
    expect(await app.view()).toEqual({ x: expect.closeTo(12), y: expect.closeTo(34), zoom: 5, rotation: 6 });
    await expect.poll(() => holdings(app.pid)).toEqual({ threads: 1, mappings: 1, descriptors: 0 });
  });

  test.each([
    ['nothing', 'The main process has defined no renderer named "nothing"'],
    [probe('').library, 'has defined no renderer named'],
    ['fail-create', 'no licence for this engine'],
    ['broken', 'The renderer failed: the engine <b>broke</b>'],
  ])('says why it cannot show %s', async (renderer, message) => {
    await app.page.evaluate((name) => mount({ renderer: name }), renderer);
    await expect.poll(app.status).toMatchObject({ phase: 'failed', error: expect.stringContaining(message) });
    await sleep(200);
    expect((await app.errors()).length).toBeLessThan(5);
  });

  test('keeps its last frame while the renderer fails, and goes on when that ends', async () => {
    await app.show({ renderer: 'stamp' });
    const setMode = (mode) => app.page.evaluate((text) => canvas.send('mode', text), mode);
    await setMode('fill 102030ff');
    await expect.poll(() => app.pixel(5, 5)).toEqual([16, 32, 48, 255]);
    await setMode('fail');
    await expect.poll(app.status).toMatchObject({ phase: 'failed' });
    expect(await app.pixel(5, 5)).toEqual([16, 32, 48, 255]);
    await setMode('fill 405060ff');
    await expect.poll(() => app.pixel(5, 5)).toEqual([64, 80, 96, 255]);
    expect(await app.status()).toMatchObject({ phase: 'running', error: undefined });
  });

  test.each(TRANSPORTS)('on %s, a frame from before a failure does not hide it', async (transport) => {
    await app.show({ renderer: 'animate', transport, bufferCount: 3 });
    await app.page.evaluate(() => canvas.send('mode', 'fail'));
    await expect.poll(app.errors).not.toEqual([]);
    await sleep(300);
    expect(await app.status()).toMatchObject({ phase: 'failed' });
  });

  test('is refused when the canvases of its window would take half of the memory', async () => {
    const memory = await app.electron.evaluate(() => process.constrainedMemory());
    const fitting = Math.min(Math.floor(Math.min(totalmem(), memory || totalmem()) / 2 / (3 * 2 ** 30 + 65536)), 64);
    const answers = await app.page.evaluate(async (count) => {
      const all = [];
      // The surfaces are never attached, so nothing is drawn and no page of them is touched.
      for (let i = 0; i < count; i++) {
        pixelpaneBridge.open({ id: `large ${i}`, renderer: 'tiles' });
        while (ports.length <= i) await nextDisplayFrame();
        const commands = [
          { type: 'configure', transport: 'shared', bufferCount: 3, pixelFormat: 'BYTE_RGBA_PRE' },
          { type: 'resize', width: 16384, height: 16384, scale: 1 },
        ];
        ports[i].postMessage({ type: 'commands', serial: 1, commands });
        all.push(
          await new Promise((resolve) => {
            ports[i].onmessage = ({ data }) => data.type === 'ready' || resolve(data.message ?? data.type);
          }),
        );
      }
      return all;
    }, fitting + 1);
    expect(answers).toEqual([...new Array(fitting).fill('surface'), expect.stringMatching(/needs 3073 MB|at most 64/)]);
  });

  test('says so when shared memory cannot be allocated, and recovers with its view', async () => {
    await app.show({ renderer: 'tiles' });
    await app.drag(300, 200, -70, -30);
    // Sizing a memfd counts against the limit on file size. Chromium's own segments for this window stay below it.
    const limit = (bytes) => execFileSync('prlimit', ['--pid', String(app.pid), `--fsize=${bytes}:`]);
    limit(64 * 2 ** 20);
    onTestFinished(() => limit('unlimited'));
    await app.page.evaluate(() => mount({ renderer: 'tiles', style: { width: 4096, height: 4096, flex: 'none' } }));
    await expect.poll(app.errors).toEqual(['The canvas needs 129 MB: cannot allocate shared memory: File too large']);
    await app.page.evaluate(() => mount({ renderer: 'tiles' }));
    await app.drag(300, 200, -5, -5);
    await showsTiles(75, 35);
  });

  test.each([1, 2, 3])('of %d buffers survives a page that scribbles over the control block', async (bufferCount) => {
    await app.show({ renderer: 'tiles', bufferCount });
    const word = fc.oneof(fc.nat(31), fc.nat(2 ** 32 - 1));
    const scribbles = fc.sample(fc.tuple(word, fc.array(fc.tuple(fc.nat(90), word), { maxLength: 30 })), 100);
    await app.page.evaluate(async (all) => {
      const { memory, byteOffset } = memories.at(-1);
      const control = new Uint32Array(memory, byteOffset, 100);
      for (const [state, others] of all) {
        canvas.command({ type: 'pan', dx: -1, dy: -1 });
        control[0] = state;
        for (const [index, value] of others) control[index] = value;
        await nextDisplayFrame();
      }
    }, scribbles);
    await app.drag(300, 200, -8, -4);
    await showsTiles(108, 104);
  });

  test('survives a flood of malformed messages', async () => {
    await app.show({ renderer: 'tiles' });
    const number = fc.oneof(
      fc.double(),
      fc.integer({ min: -5, max: 700 }),
      fc.constantFrom(1e9, Number.NaN, '5', null),
    );
    const fields = {
      ...Object.fromEntries(['dx', 'dy', 'factor', 'degrees', 'width', 'height', 'scale'].map((key) => [key, number])),
      anchor: fc.record({ x: number, y: number }),
      view: fc.record({ x: number, zoom: number, rotation: number }, { requiredKeys: [] }),
      name: fc.string(),
      ticket: number,
      input: fc.record({ type: fc.constantFrom('move', 'wheel', 'x'), buttons: number, key: fc.string() }),
      data: fc.jsonValue(),
      transport: fc.constantFrom(...TRANSPORTS, 'pigeon'),
      bufferCount: fc.integer({ min: 0, max: 4 }),
      pixelFormat: fc.constantFrom('BYTE_BGRA_PRE', 'RGB'),
    };
    const types = [
      'pan',
      'zoom',
      'rotate',
      'fit',
      'view',
      'resize',
      'configure',
      'custom',
      'redraw',
      'input',
      '__proto__',
      'exit',
    ];
    const command = fc.oneof(fc.jsonValue(), fc.record({ type: fc.constantFrom(...types), ...fields }));
    const message = fc.oneof(
      fc.jsonValue(),
      fc.record({ type: fc.constant('commands'), serial: fc.nat(), commands: fc.array(command) }),
      fc.record({
        type: fc.constantFrom('attached', 'taken', 'read', 'commands'),
        generation: fc.nat(20),
        ok: fc.boolean(),
      }),
    );
    await app.page.evaluate(
      (messages) => {
        const port = ports.at(-1);
        for (const each of messages) port.postMessage(each);
        const huge = [
          { type: 'pan', dx: 1n << 80_000_000n },
          { type: 'custom', name: 'a', data: new Uint8Array(2 ** 24) },
        ];
        for (const commands of [new Array(2 ** 31), ...huge.map((each) => new Array(1024).fill(each))]) {
          port.postMessage({ type: 'commands', serial: 1, commands });
        }
        for (let i = 0; i < 20_000; i++)
          port.postMessage({ type: 'commands', serial: i, commands: [{ type: 'pan', dx: 1, dy: 1 }] });
        for (const each of messages.slice(0, 100)) pixelpaneBridge.open({ id: 'x', renderer: each, ...each });
      },
      fc.sample(message, 1000),
    );
    await expect.poll(app.errors).toContainEqual(expect.stringMatching(/^Invalid command: dx/));
    await expect.poll(app.errors).toContainEqual(expect.stringContaining('data is at most'));
    await app.show({ renderer: 'tiles' });
    await app.drag(300, 200, -70, -30);
    await showsTiles(70, 30);
    await expect.poll(() => holdings(app.pid)).toEqual({ threads: 1, mappings: 1, descriptors: 0 });
  });

  test('refuses one bad command and carries out the rest of its batch', async () => {
    await app.show({ renderer: 'tiles' });
    await app.page.evaluate(() => {
      canvas.setView({ zoom: Number.NaN });
      canvas.command({ type: 'pan', dx: -9, dy: -9 });
    });
    await showsTiles(9, 9);
    expect(await app.errors()).toEqual([expect.stringMatching(/^Invalid command: view.zoom/)]);
  });

  test('is refused to a page of another origin', async () => {
    const opened = app.electron.waitForEvent('window');
    await app.electron.evaluate(() =>
      openWindow({ renderers: { tiles: pixelpane.builtInScene('tiles') }, url: 'data:text/html,' }),
    );
    const page = await opened;
    const answer = await page.evaluate(
      () =>
        new Promise((resolve) => {
          window.onmessage = ({ ports: [port] }) => Object.assign(port, { onmessage: ({ data }) => resolve(data) });
          pixelpaneBridge.open({ id: 'a', renderer: 'tiles' });
        }),
    );
    expect(answer).toMatchObject({
      type: 'error',
      message: expect.stringContaining('not served to this page, because it is not local'),
    });
    await page.close();
  });

  test('says when its renderer never returns, and can start another', async () => {
    await app.show({ renderer: 'stamp' });
    await app.page.evaluate(() => canvas.send('mode', 'hang'));
    await expect.poll(app.status).toMatchObject({ phase: 'stalled' });
    await app.page.evaluate(() => {
      canvas.restart();
      canvas.send('mode', 'fill 102030ff');
    });
    await expect.poll(() => app.pixel(5, 5)).toEqual([16, 32, 48, 255]);
    await app.page.evaluate(() => mount({ renderer: 'hang-create' }));
    await expect.poll(app.status).toMatchObject({ phase: 'stalled' });
    await app.page.evaluate(() => mount());
    await expect.poll(() => app.electron.evaluate(() => hosts[0].canvases.length)).toBe(0);
  });
});
