import { expect, test } from 'vitest';
import { PixelBuffer } from '../../renderer/canvas/pixel-buffer.ts';

test.each([ArrayBuffer, SharedArrayBuffer])('wraps an array over a %o as it is', (Memory) => {
  const array = new Uint32Array(new Memory(100), 4, 6);
  const pixels = new PixelBuffer(3, 2, array, 'INT_ARGB_PRE');
  expect(pixels.buffer).toBe(array);
  expect(pixels).toMatchObject({ width: 3, height: 2, format: 'INT_ARGB_PRE' });
});

test.each([
  [0, 1, new Uint8Array(4), 'BYTE_BGRA_PRE', /above zero, not 0x1/],
  [1, -1, new Uint8Array(4), 'BYTE_BGRA_PRE', /above zero/],
  [1.5, 1, new Uint8Array(8), 'BYTE_BGRA_PRE', /whole numbers/],
  [2, 2, new Uint8Array(15), 'BYTE_RGBA_PRE', /too small: 2x2 needs 16 bytes, not 15/],
  [1, 1, new Uint8Array(4), 'BYTE_RGB', /Unsupported pixel format BYTE_RGB/],
  [1, 1, new Uint8Array(4), 'INT_ARGB_PRE', /needs a Uint32Array or Int32Array, not Uint8Array/],
  [1, 1, new Uint32Array(1), 'BYTE_BGRA_PRE', /needs a Uint8Array .* not Uint32Array/],
  [1, 1, new Float32Array(1), 'INT_ARGB_PRE', /not Float32Array/],
  [1, 1, null, 'INT_ARGB_PRE', /not .*Null/],
])('refuses %d x %d of %o as %s', (width, height, array, format, message) => {
  expect(() => new PixelBuffer(width, height, array, format)).toThrow(message);
});

test('an update reports the whole pixels that its rectangle touches, or all for null', () => {
  const pixels = new PixelBuffer(10, 8, new Uint8Array(320), 'BYTE_RGBA_PRE');
  const reported = [];
  const unsubscribe = pixels.subscribe(({ x, y, width, height }) => reported.push([x, y, width, height]));
  pixels.updateBuffer(() => null);
  pixels.updateBuffer(() => ({ x: 1.5, y: -3, width: 2, height: 50 }));
  pixels.updateBuffer(() => ({ x: 2.5, y: 2, width: 0, height: 5 }));
  pixels.updateBuffer(() => ({ x: 20, y: 0, width: 5, height: 5 }));
  expect(() => pixels.updateBuffer(() => ({ x: Number.NaN }))).toThrow(/finite numbers/);
  unsubscribe();
  pixels.updateBuffer(() => null);
  expect(reported).toEqual([
    [0, 0, 10, 8],
    [1, 0, 3, 8],
  ]);
});
