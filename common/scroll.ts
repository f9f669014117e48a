// How a pan reuses a picture without moving it. native/core/scroll.h explains planes and scrolls, and is the twin.
import type { Frame } from './control-block.ts';
import { isEmpty, type Point, type Rect, type Size } from './geometry.ts';

export const NO_SCROLL: Point = { x: 0, y: 0 };

export const wrap = (value: number, size: number): number => ((value % size) + size) % size;

/** The parts of the frame at `to` that the one at `from` does not show: two at most, which do not overlap. */
export function uncovered({ width, height }: Size, from: Point, to: Point): Rect[] {
  const [columns, rows] = [Math.min(Math.abs(to.x - from.x), width), Math.min(Math.abs(to.y - from.y), height)];
  return [
    { x: 0, y: to.y > from.y ? height - rows : 0, width, height: rows },
    { x: to.x > from.x ? width - columns : 0, y: to.y > from.y ? 0 : rows, width: columns, height: height - rows },
  ].filter((strip) => !isEmpty(strip));
}

/** A rectangle of a frame that does not wrap, and where a buffer keeps it. */
export interface Piece {
  shown: Rect;
  stored: Rect;
}

export function piecesOf(rect: Rect, size: Size, scroll: Point): Piece[] {
  const split = (start: number, length: number, offset: number, period: number): [number, number][] => {
    const first = Math.min(length, period - wrap(offset + start, period));
    return [
      [start, first],
      [start + first, length - first],
    ];
  };
  return split(rect.y, rect.height, scroll.y, size.height)
    .flatMap(([y, height]) =>
      split(rect.x, rect.width, scroll.x, size.width).map(([x, width]) => ({
        shown: { x, y, width, height },
        stored: { x: wrap(scroll.x + x, size.width), y: wrap(scroll.y + y, size.height), width, height },
      })),
    )
    .filter(({ shown }) => !isEmpty(shown));
}

/** The scroll of `before`, if `frame` is only a pan away from it. */
export const pannedFrom = (frame: Frame, before: Frame | undefined): Point | undefined =>
  before?.plane === frame.plane ? before.scroll : undefined;

/**
 * What a copy of a buffer lacks, as stored rectangles. A scrolled frame's `dirty` is all of it, which is the same
 * rectangle stored as shown.
 */
export function storedChanges(size: Size, scroll: Point, dirty: Rect, panFrom: Point | undefined): Rect[] {
  if (!panFrom) return isEmpty(dirty) ? [] : [dirty];
  return uncovered(size, panFrom, scroll).flatMap((strip) => piecesOf(strip, size, scroll).map(({ stored }) => stored));
}
