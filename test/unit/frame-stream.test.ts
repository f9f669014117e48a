import fc from 'fast-check';
import { FrameStream, NativeRenderer } from 'pixelpane/main';
import { expect, onTestFinished, test } from 'vitest';
import { differingPixels } from '../support/tiles.ts';

/** Gives the function that draws the stream's newest frame, fitted to a canvas. */
async function watch(stream) {
  const renderer = new NativeRenderer(stream);
  onTestFinished(() => renderer.dispose());
  await renderer.init();
  return async (width, height, view = {}) => {
    renderer.createCanvas(width, height);
    // The first round trip ends the frame that is under way, and the second any that was waiting.
    for (let i = 0; i < 2; i++) await renderer.ask('none').catch(() => {});
    renderer.setView({ rotation: 0 });
    renderer.fit();
    renderer.setView(view);
    await renderer.render();
    return renderer.readPixels();
  };
}

const KR_KB = { bt601: [0.299, 0.114], bt709: [0.2126, 0.0722] };

/** What each pixel is by the formats' definitions, premultiplied. */
function reference(bytes, { width, height, format, stride, matrix, range }) {
  const pixel = (x, y) => {
    const at = y * stride;
    if (format === 'GREY') return [bytes[at + x], bytes[at + x], bytes[at + x], 255];
    if (format === 'RGB') return [...bytes.subarray(at + x * 3, at + x * 3 + 3), 255];
    if (format.endsWith('A')) {
      const [a, b, c, alpha] = bytes.subarray(at + x * 4);
      return [...(format === 'RGBA' ? [a, b, c] : [c, b, a]).map((value) => (value * alpha) / 255), alpha];
    }
    const rowBytes = format === 'I420' ? Math.ceil(stride / 2) : Math.max(stride, width + (width % 2));
    const u = stride * height + (y >> 1) * rowBytes + (x >> 1) * (format === 'I420' ? 1 : 2);
    const v = u + (format === 'I420' ? rowBytes * Math.ceil(height / 2) : 1);
    const luma = range === 'full' ? bytes[at + x] : ((bytes[at + x] - 16) * 255) / 219;
    const [cb, cr] = [u, v].map((index) => (bytes[index] - 128) * (range === 'full' ? 1 : 255 / 224));
    const [kr, kb] = KR_KB[matrix];
    const [red, blue] = [luma + 2 * (1 - kr) * cr, luma + 2 * (1 - kb) * cb];
    return [red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue, 255];
  };
  return Uint8ClampedArray.from(
    Array.from({ length: width * height }, (_, i) => pixel(i % width, Math.floor(i / width))).flat(),
  );
}

test('every format, matrix, range, size and stride gives the right colours, on every canvas', async () => {
  const stream = new FrameStream();
  const canvases = [await watch(stream), await watch(stream)];
  const frames = fc.record({
    format: fc.constantFrom('RGBA', 'BGRA', 'RGB', 'GREY', 'I420', 'NV12'),
    matrix: fc.constantFrom('bt601', 'bt709'),
    range: fc.constantFrom('limited', 'full'),
    width: fc.integer({ min: 1, max: 70 }),
    height: fc.integer({ min: 1, max: 7 }),
    padding: fc.constantFrom(0, 0, 1, 6),
    bytes: fc.uint8Array({ minLength: 2100, maxLength: 2100 }),
  });
  await fc.assert(
    fc.asyncProperty(frames, async ({ bytes, padding, ...rest }) => {
      const { width, height, format } = rest;
      const description = { ...rest, stride: width * ({ RGBA: 4, BGRA: 4, RGB: 3 }[format] ?? 1) + padding };
      stream.push(bytes, description);
      const wanted = reference(bytes, description);
      for (const draw of canvases) expect(differingPixels(await draw(width, height), wanted, 1)).toBe(0);
    }),
    { numRuns: 200 },
  );
});

test('the newest frame wins, a later canvas starts with it, and the buffer can be used again at once', async () => {
  const stream = new FrameStream();
  const draw = await watch(stream);
  const pixels = Buffer.alloc(4);
  for (let level = 0; level <= 200; level++) stream.push(pixels.fill(level), { width: 2, height: 2, format: 'GREY' });
  pixels.fill(1);
  expect([...(await draw(1, 1))]).toEqual([200, 200, 200, 255]);
  expect([...(await (await watch(stream))(1, 1))]).toEqual([200, 200, 200, 255]);
});

test('a frame is enlarged smoothly, reduced without aliasing, and turned', async () => {
  const stream = new FrameStream({ opaque: true });
  const draw = await watch(stream);
  const reds = (pixels) => [...pixels].filter((_, i) => i % 4 === 0);
  stream.push(Uint8Array.of(40, 240), { width: 2, height: 1, format: 'GREY' });
  expect(reds(await draw(6, 2)).slice(0, 6)).toEqual([0, 40, 90, 190, 240, 0]);
  expect(reds(await draw(1, 2, { zoom: 1, rotation: -90 }))).toEqual([240, 40]);
  const lines = new Uint8Array(960 * 96).map((_, i) => (i % 8 === 0 ? 240 : 0));
  stream.push(lines, { width: 960, height: 96, format: 'GREY' });
  expect(new Set(reds(await draw(80, 8)))).toEqual(new Set([30]));
});

test.each([
  [{ format: 'I420' }, 'The buffer is too small: 64x48 in I420 needs 4608 bytes, not 4607'],
  [{ format: 'RGB', stride: 191 }, 'needs a stride of at least 192, not 191'],
  [{ format: 'YUYV' }, 'format is one of RGBA, BGRA, RGB, GREY, I420, NV12, not YUYV'],
  [{ format: 'NV12', matrix: 'bt2020' }, 'matrix is one of bt601, bt709'],
  [{ format: 'GREY', width: 0 }, 'A frame of 0x48 pixels is refused'],
])('%o is refused', (description, message) => {
  expect(() => new FrameStream().push(Buffer.alloc(4607), { width: 64, height: 48, ...description })).toThrow(message);
});
