// Where things are in a segment: [ control | buffer 0 | buffer 1 | buffer 2 ]. native/core/surface.h is its twin.
import type { Size } from './geometry.ts';
import { BYTES_PER_PIXEL } from './pixel-format.ts';

export const MAX_SIDE = 16384;

/** Buffers are sized in steps of this many pixels, so that most resizes allocate nothing. */
export const SIZE_STEP = 64;

/** Mappings start and end on multiples of this. The control block takes the first. */
export const MAPPING_ALIGNMENT = 64 * 1024;

export const BUFFER_COUNTS = [1, 2, 3] as const;

export type BufferCount = (typeof BUFFER_COUNTS)[number];

export const DEFAULT_BUFFER_COUNT: BufferCount = 2;

/** The size is that of one buffer, in pixels. */
export interface SurfaceLayout extends Size {
  bufferCount: BufferCount;
}

const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

export function steppedSize({ width, height }: Size): Size {
  return { width: roundUp(width, SIZE_STEP), height: roundUp(height, SIZE_STEP) };
}

/** One spare step is tolerated, so that a window edge that wavers around a step does not allocate each time. */
export function suitsSize(capacity: Size, size: Size): boolean {
  const { width, height } = steppedSize(size);
  return [capacity.width - width, capacity.height - height].every((spare) => spare >= 0 && spare <= SIZE_STEP);
}

export function segmentBytes({ width, height, bufferCount }: SurfaceLayout): number {
  return MAPPING_ALIGNMENT + roundUp(width * height * bufferCount * BYTES_PER_PIXEL, MAPPING_ALIGNMENT);
}

export function checkCanvasSize({ width, height }: Size, what = 'canvas'): void {
  if (![width, height].every((side) => Number.isInteger(side) && side >= 1 && side <= MAX_SIDE)) {
    throw new RangeError(`A ${what} of ${width}x${height} pixels is refused: each side must be from 1 to ${MAX_SIDE}`);
  }
}
