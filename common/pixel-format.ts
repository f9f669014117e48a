import type { Size } from './geometry.ts';

/** Four bytes a pixel, premultiplied by alpha. In the order of their codes in pixelpane.h, which start at 1. */
export const PIXEL_FORMATS = ['INT_ARGB_PRE', 'BYTE_BGRA_PRE', 'BYTE_RGBA_PRE'] as const;

export type PixelFormat = (typeof PIXEL_FORMATS)[number];

export const DEFAULT_FORMAT: PixelFormat = 'BYTE_RGBA_PRE';

export const BYTES_PER_PIXEL = 4;

export const packedBytes = (parts: Size[]): number =>
  parts.reduce((sum, { width, height }) => sum + width * height * BYTES_PER_PIXEL, 0);

/** On the little-endian machines that Electron runs on, 0xAARRGGBB has the bytes of BGRA. */
export const isBlueFirst = (format: PixelFormat): boolean => format !== 'BYTE_RGBA_PRE';

export function checkFormat(format: PixelFormat): void {
  if (!PIXEL_FORMATS.includes(format)) {
    throw new TypeError(`Unsupported pixel format ${String(format)}; use ${PIXEL_FORMATS.join(', ')}`);
  }
}
