import { builtInScene, NativeRenderer } from 'pixelpane/main';
import { expect, test } from 'vitest';
import { toWorld } from '../../common/view.ts';
import { differingPixels } from '../support/tiles.ts';

const SIZE = { width: 203, height: 131 };

const VIEWS = [
  { x: -0.7, y: 0, zoom: 55, rotation: 0 },
  { x: -0.7453, y: 0.1127, zoom: 2e5, rotation: 33 },
  { x: -0.743643887037, y: 0.131825904205, zoom: 1e11, rotation: -90 },
  { x: 1e15, y: -1e15, zoom: 1e-9, rotation: 0 },
];

async function pictures(argument, format?) {
  const renderer = new NativeRenderer(builtInScene('mandelbrot', argument));
  await renderer.init();
  renderer.createCanvas(SIZE.width, SIZE.height, 2, format);
  const all = [];
  for (const view of VIEWS) {
    renderer.setView(view);
    await renderer.render();
    all.push(renderer.readPixels());
  }
  await renderer.dispose();
  return all;
}

test.for(['', 'kernel=portable threads=3', 'kernel=avx2', 'kernel=avx512'])(
  '"%s" gives the picture of the scalar kernel on one thread',
  async (argument, { skip }) => {
    const seen = await pictures(argument).catch((error) => {
      skip(argument.includes('avx') && /this processor has no kernel/.test(error.message));
      throw error;
    });
    const wanted = await pictures('kernel=scalar threads=1');
    expect(seen.map((pixels, i) => differingPixels(pixels, wanted[i]))).toEqual([0, 0, 0, 0]);
  },
);

test('exactly the points that do not escape are black', async () => {
  const [pixels] = await pictures('iterations=50');
  let wrong = 0;
  for (let i = 0; i < SIZE.width * SIZE.height; i++) {
    const c = toWorld(VIEWS[0], SIZE, { x: (i % SIZE.width) + 0.5, y: Math.floor(i / SIZE.width) + 0.5 });
    let [x, y] = [c.x, c.y];
    for (let step = 1; step < 50; step++) [x, y] = [x * x - y * y + c.x, 2 * x * y + c.y];
    const isBlack = pixels[i * 4] + pixels[i * 4 + 1] + pixels[i * 4 + 2] === 0;
    if (isBlack !== x * x + y * y <= 1024) wrong++;
  }
  expect(wrong).toBe(0);
});

test('the colours outside the set have no bands', async () => {
  const [pixels] = await pictures('');
  const blues = Array.from({ length: 60 }, (_, x) => pixels[x * 4 + 2]);
  expect(new Set(blues).size).toBeGreaterThan(10);
  expect(Math.max(...blues.slice(1).map((blue, x) => Math.abs(blue - blues[x])))).toBeLessThanOrEqual(3);
});

test('BGRA is the same picture', async () => {
  const [[rgba], [bgra]] = [await pictures(''), await pictures('', 'BYTE_BGRA_PRE')];
  expect(
    differingPixels(
      bgra.map((_, i) => bgra[i % 2 === 1 ? i : i ^ 2]),
      rgba,
    ),
  ).toBe(0);
});

test('a wrong option is named', async () => {
  await expect(pictures('threads=many')).rejects.toThrow('threads must be from 1 to 1024');
});
