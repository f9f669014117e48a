import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { NativeRenderer } from 'pixelpane/main';
import { describe, expect, onTestFinished, test } from 'vitest';
import { holdings } from '../support/processes.ts';
import { probe, testLibrary } from '../support/renderers.ts';
import { differingPixels, GREEN, RED } from '../support/tiles.ts';

async function started(source?, ...canvas) {
  const renderer = new NativeRenderer(source);
  onTestFinished(() => renderer.dispose());
  await renderer.init();
  renderer.createCanvas(...(canvas.length > 0 ? canvas : [16, 16]));
  return renderer;
}

const firstPixel = (renderer) => [...renderer.readPixels().subarray(0, 4)];

describe('buffers', () => {
  test.each([
    [1, [0, 0, 0, 0]],
    [2, [0, 1, 0, 1]],
    [3, [0, 1, 2, 0]],
  ])('%d take turns', async (count, indices) => {
    const renderer = await started(undefined, 16, 16, count);
    for (const index of indices) expect(await renderer.render()).toBe(index);
  });

  test.each([2, 3])('the one being shown of %d is left alone by a renderer that animates', async (count) => {
    const renderer = await started(probe('animate'), 64, 64, count);
    for (let i = 0; i < 20; i++) {
      await renderer.render();
      await new Promise((resolve) => setTimeout(resolve, 2));
      expect(firstPixel(renderer)[2]).toBe(renderer.frame.number);
    }
  });

  test.each([1, 2, 3])('dirty rectangles build the right picture in %d', async (count) => {
    const within = fc.integer({ min: -5, max: 40 });
    const rects = fc.tuple(
      within,
      within,
      fc.integer({ min: 1, max: 20 }),
      fc.integer({ min: 1, max: 20 }),
      fc.nat(255),
    );
    const property = fc.asyncProperty(fc.array(fc.array(rects, { maxLength: 3 }), { minLength: 5 }), async (frames) => {
      const renderer = await started(probe('paint'), 32, 32, count);
      const wanted = new Uint8Array(32 * 32 * 4).map((_, i) => (i % 4 === 3 ? 255 : 128));
      for (const frame of frames) {
        for (const [x, y, width, height, blue] of frame) {
          renderer.send('paint', `${x} ${y} ${width} ${height} ${blue.toString(16)}`);
          for (let i = 0; i < 32 * 32; i++) {
            if (i % 32 >= x && i % 32 < x + width && i >> 5 >= y && i >> 5 < y + height)
              wanted.set([0, 0, blue], i * 4);
          }
        }
        await renderer.render();
        expect(differingPixels(renderer.readPixels(), wanted)).toBe(0);
      }
      await renderer.dispose();
    });
    await fc.assert(property, { numRuns: 30 });
  });

  test.each([
    [[16385, 1], /16385x1 pixels is refused: each side must be from 1 to 16384/],
    [[0, 5], /refused/],
    [[Number.NaN, 5], /refused/],
    [[5, 5, 4], /1, 2 or 3 buffers, not 4/],
    [[5, 5, 2, 'RGB'], /Unsupported pixel format RGB/],
  ])('createCanvas refuses %j, and the canvas stays', async (args, message) => {
    const renderer = await started();
    expect(() => renderer.createCanvas(...args)).toThrow(message);
    await renderer.render();
    expect(renderer.readPixels()).toHaveLength(16 * 16 * 4);
  });

  test('a renderer with one format gets that format', async () => {
    const renderer = await started(probe('fill 112233ff bgra'));
    await renderer.render();
    expect(firstPixel(renderer)).toEqual([0x33, 0x22, 0x11, 255]);
    expect(() => renderer.createCanvas(4, 4, 2, 'BYTE_RGBA_PRE')).toThrow('draws only BYTE_BGRA_PRE');
  });
});

describe('the render thread', () => {
  test('leaves the event loop free, and draws the last of many views without a queue', async () => {
    const renderer = await started(probe('slow 100'));
    const renders = [];
    for (let x = 1; x <= 100; x++) {
      renderer.setView({ x });
      renders.push(renderer.render());
    }
    expect(await Promise.race([renders[0], new Promise((resolve) => setImmediate(resolve, 'free'))])).toBe('free');
    await Promise.all(renders);
    expect(renderer.frame.view.x).toBe(100);
    expect(renderer.frame.number).toBeLessThan(10);
  });

  test('instances share nothing', async () => {
    const [a, b] = [await started(), await started()];
    b.moveTo(256, 0);
    await Promise.all([a.render(), b.render()]);
    expect([firstPixel(a), firstPixel(b)]).toEqual([RED, GREEN]);
  });

  test('init and dispose can be repeated, and leave nothing behind', async () => {
    const renderer = new NativeRenderer();
    for (let i = 0; i < 30; i++) {
      await Promise.all([renderer.init(), renderer.init()]);
      renderer.createCanvas(100 + i * 20, 100);
      await renderer.render();
      expect(firstPixel(renderer)).toEqual(RED);
      await Promise.all([renderer.dispose(), renderer.dispose()]);
    }
    await expect(renderer.render()).rejects.toThrow('await init() first');
    if (process.platform === 'linux')
      expect(holdings(process.pid)).toEqual({ threads: 0, mappings: 0, descriptors: 0 });
  });

  test('disposing rejects a start or a frame that is under way', async () => {
    const renderer = new NativeRenderer(probe('slow 50'));
    await Promise.all([expect(renderer.init()).rejects.toThrow('disposed of'), renderer.dispose()]);
    await renderer.init();
    renderer.createCanvas(4, 4);
    await Promise.all([expect(renderer.render()).rejects.toThrow('disposed of'), renderer.dispose()]);
  });

  test.each([
    ['is never disposed of', 'stamp', 'await renderer.render();'],
    ['hangs in render', 'hang', 'renderer.render().catch(() => {}); await setTimeout(50); await renderer.dispose();'],
    ['hangs in destroy', 'hang-destroy', 'await renderer.dispose();'],
    ['is drawing at exit', 'animate', 'await renderer.render(); renderer.render(); process.exit(0);'],
  ])('plain Node exits though a renderer %s', (_, mode, ending) => {
    const program = `
      import { setTimeout } from 'node:timers/promises';
      import { NativeRenderer } from 'pixelpane/main';
      const renderer = new NativeRenderer(${JSON.stringify(probe(mode))});
      await renderer.init();
      renderer.createCanvas(8, 8);
      ${ending}`;
    const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], { timeout: 30_000 });
    expect({ status, stderr: String(stderr) }).toEqual({ status: 0, stderr: '' });
  });
});

describe('the ABI', () => {
  test.each([
    [{ library: testLibrary('absent') }, /absent\.\w+: there is no such file/],
    [{ library: fileURLToPath(new URL('.', import.meta.url)) }, /it is not a file/],
    [{ library: fileURLToPath(import.meta.url) }, /native-renderer\.test\.ts: .+/],
    [{ library: testLibrary('no_symbol') }, /does not export pixelpane_renderer\(\)/],
    [{ library: testLibrary('wrong_abi') }, /built for ABI version 99, and this Pixelpane has version 1/],
    [{ library: testLibrary('no_render') }, /no render function/],
    [probe('fail-create'), /no licence for this engine/],
  ])('names the cause when it cannot start %j', async (source, message) => {
    await expect(new NativeRenderer(source).init()).rejects.toThrow(message);
  });

  test('a command that fails is reported by the next render, however quick its frame', async () => {
    const renderer = await started(probe('stamp'));
    renderer.send('nonsense');
    const rendering = renderer.render();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100); // The frame is there before any event is heard.
    await expect(rendering).rejects.toThrow('unknown command');
    await renderer.render();
  });

  test('a command that fails is reported by the next render, however late', async () => {
    const renderer = await started(probe('stamp'));
    renderer.send('nonsense');
    await new Promise((resolve) => setTimeout(resolve, 50));
    await expect(renderer.render()).rejects.toThrow('unknown command');
    expect(await renderer.render()).toBe(0);
  });

  test.each(['shorter_table', 'longer_table'])('runs a renderer with a %s', async (name) => {
    const renderer = await started({ library: testLibrary(name) });
    await renderer.render();
    expect(firstPixel(renderer)).toEqual([1, 2, 3, 255]);
  });

  test.each([
    ['fail', 'The renderer failed: the engine <b>broke</b>'],
    ['abandon', 'abandoned a frame that was not stale'],
  ])('reports a frame that ends in "%s", and goes on', async (mode, message) => {
    const renderer = await started(probe(mode));
    await expect(renderer.render()).rejects.toThrow(message);
    renderer.send('mode', 'fill 010203ff');
    await renderer.render();
    expect(firstPixel(renderer)).toEqual([1, 2, 3, 255]);
  });
});
