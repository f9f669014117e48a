export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

export interface Rect extends Point, Size {}

export const isEmpty = ({ width, height }: Size): boolean => !(width > 0 && height > 0);

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

export const rectOf = ({ width, height }: Size): Rect => ({ x: 0, y: 0, width, height });

export const translate = (rect: Rect, dx: number, dy: number): Rect => ({ ...rect, x: rect.x + dx, y: rect.y + dy });

export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

export function intersect(a: Rect, b: Rect): Rect {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return { x, y, width: Math.max(width, 0), height: Math.max(height, 0) };
}

export function boundingBox(a: Rect, b: Rect): Rect {
  if (isEmpty(a)) return b;
  if (isEmpty(b)) return a;
  const x = Math.min(a.x, b.x);
  const y = Math.min(a.y, b.y);
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

/** Whether `rect` is made of whole pixels and lies within an area of the given size. */
export function isWithin(rect: Rect, { width, height }: Size): boolean {
  const isWhole = [rect.x, rect.y, rect.width, rect.height].every((value) => Number.isInteger(value) && value >= 0);
  return isWhole && rect.x + rect.width <= width && rect.y + rect.height <= height;
}
