// The core, the addon and the scenes, on each guest.
import { expect, test } from 'vitest';
import { differingPixels, tileMap } from '../support/tiles.ts';
import { guest, isWindows, linux } from './guest.ts';

test('it is the system that it is said to be', async () => {
  expect(await guest.run(() => `${process.platform}-${process.arch}`)).toBe(guest.name);
});

test('the C++ tests pass', async () => {
  // qemu gives its programs no seccomp.
  const result = await guest.exec([
    guest.file(`tests/tests${isWindows ? '.exe' : ''}`),
    '--test-case-exclude=seccomp*',
  ]);
  expect(result).toEqual({ code: 0, output: expect.stringMatching(/test cases: +\d\d+ \|.* 0 failed/) });
});

test('the map has its known pixels', async () => {
  const { data } = await guest.run((kit) => kit.draw(kit.builtInScene('tiles'), 600, 400, { x: 423, y: 257, zoom: 1 }));
  expect(differingPixels(data, tileMap(600, 400, 123, 57).data)).toBe(0);
});

test.each(['tiles', 'mandelbrot'])('%s has the same bytes as on Linux x64, in every format', async (scene) => {
  const drawAll = async ({ builtInScene, draw }, name) => {
    const close = name === 'tiles' ? { x: 512.3, y: 767.9, zoom: 3.7 } : { x: -0.743643, y: 0.131825, zoom: 2e6 };
    return [
      await draw(builtInScene(name), 333, 201),
      await draw(builtInScene(name), 333, 201, { rotation: 31 }, 'BYTE_BGRA_PRE'),
      await draw(builtInScene(name), 161, 97, close, 'INT_ARGB_PRE'),
    ];
  };
  const [seen, wanted] = [await guest.run(drawAll, scene), await linux.run(drawAll, scene)];
  for (const { data } of wanted) expect(new Set(data).size).toBeGreaterThan(1);
  expect(seen.map(({ data }, i) => differingPixels(data, wanted[i].data))).toEqual([0, 0, 0]);
});

test("a renderer's errors come through, and one that hangs does not keep the process", async () => {
  const messages = await guest.run(async ({ draw, NativeRenderer, testLibrary }) => {
    const failure = (name, argument) => draw({ library: testLibrary(name), argument }, 8, 8).catch(String);
    const hung = new NativeRenderer({ library: testLibrary('probe'), argument: 'hang-destroy' });
    await hung.init();
    await hung.dispose();
    return [await failure('probe', 'fail'), await failure('missing'), await failure('no_symbol')];
  });
  const about = (text) => expect.stringContaining(text);
  expect(messages).toEqual([about('the engine <b>broke</b>'), about('missing.'), about('pixelpane_renderer')]);
});
