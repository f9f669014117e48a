// ImageData takes no shared memory and wants RGBA with straight alpha, so the software path has exactly one copy.
import type { Rect } from '../../common/geometry.ts';
import { BYTES_PER_PIXEL, isBlueFirst } from '../../common/pixel-format.ts';
import type { PixelBuffer } from './pixel-buffer.ts';

/** WebAssembly's vectors would be faster, but every embedding page would have to allow it in its security policy. */
function swapRedAndBlue(bytes: Uint8Array): void {
  for (let i = 0; i < bytes.length; i += BYTES_PER_PIXEL) {
    const blue = bytes[i] as number;
    bytes[i] = bytes[i + 2] as number;
    bytes[i + 2] = blue;
  }
}

let quotients: Uint8ClampedArray | undefined;

/** By [alpha << 8 | channel]. Rounded to nearest, so that premultiplying again restores the channel exactly. */
function quotientTable(): Uint8ClampedArray {
  quotients ??= new Uint8ClampedArray(65536).map((_, index) =>
    index < 256 ? 0 : ((index & 0xff) * 255) / (index >> 8),
  );
  return quotients;
}

function unpremultiply(pixels: Int32Array): void {
  const table = quotientTable();
  for (let i = 0; i < pixels.length; i++) {
    const pixel = pixels[i] as number;
    const row = (pixel >>> 24) << 8;
    if (row === 0xff00) continue;
    const low = table[row | (pixel & 0xff)] as number;
    const middle = table[row | ((pixel >> 8) & 0xff)] as number;
    const high = table[row | ((pixel >> 16) & 0xff)] as number;
    pixels[i] = (row << 16) | (high << 16) | (middle << 8) | low;
  }
}

export const bytesOf = ({ buffer }: PixelBuffer): Uint8Array =>
  new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);

/** Converts a rectangle of `source` into the start of `target`, tightly packed. */
export function toStraightRgba(source: PixelBuffer, rect: Rect, target: Uint8ClampedArray, isOpaque: boolean): void {
  const bytes = bytesOf(source);
  const stride = source.width * BYTES_PER_PIXEL;
  const rowBytes = rect.width * BYTES_PER_PIXEL;
  const start = rect.y * stride + rect.x * BYTES_PER_PIXEL;
  if (rowBytes === stride) {
    target.set(bytes.subarray(start, start + stride * rect.height));
  } else {
    for (let y = 0; y < rect.height; y++) {
      target.set(bytes.subarray(start + y * stride, start + y * stride + rowBytes), y * rowBytes);
    }
  }
  const pixels = new Int32Array(target.buffer, target.byteOffset, rect.width * rect.height);
  if (isBlueFirst(source.format)) swapRedAndBlue(new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength));
  if (!isOpaque) unpremultiply(pixels);
}
