import type { ViewCommand } from '../../common/commands.ts';
import type { Point } from '../../common/geometry.ts';

const DEGREES = 180 / Math.PI;

/** Fingers always twist a little while they pinch, so rotation starts only beyond this. */
const TWIST_THRESHOLD_DEGREES = 8;

/** Closer than this, in CSS pixels, an angle or a ratio of distances is mostly noise. */
const MIN_LEVER = 8;

const distance = (a: Point, b: Point): number => Math.hypot(b.x - a.x, b.y - a.y);
const midpoint = (a: Point, b: Point): Point => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
const panBetween = (from: Point, to: Point): ViewCommand => ({ type: 'pan', dx: to.x - from.x, dy: to.y - from.y });

/** How far a point turns clockwise about `pivot`, by the shorter way. */
function turn(pivot: Point, from: Point, to: Point): number {
  const [ax, ay, bx, by] = [from.x - pivot.x, from.y - pivot.y, to.x - pivot.x, to.y - pivot.y];
  return Math.atan2(ax * by - ay * bx, ax * bx + ay * by) * DEGREES;
}

/** Pointers that are down: one pans or turns, and two pan, zoom and turn. All positions are CSS pixels. */
export class DragHandler {
  readonly #pointers = new Map<number, Point>();
  #twist = 0;

  get pointerCount(): number {
    return this.#pointers.size;
  }

  has(id: number): boolean {
    return this.#pointers.has(id);
  }

  down(id: number, point: Point): void {
    if (this.#pointers.size === 2) return; // A third finger is usually a palm.
    this.#pointers.set(id, point);
    this.#twist = 0;
  }

  /** With a `pivot`, a single pointer turns the view about it. */
  move(id: number, to: Point, pivot?: Point): ViewCommand[] {
    const from = this.#pointers.get(id);
    if (!from || (from.x === to.x && from.y === to.y)) return [];
    this.#pointers.set(id, to);
    const other = [...this.#pointers].find(([key]) => key !== id)?.[1];
    if (other) return this.#pinch(other, from, to);
    if (!pivot) return [panBetween(from, to)];
    const hasLever = Math.min(distance(pivot, from), distance(pivot, to)) >= MIN_LEVER;
    return hasLever ? [{ type: 'rotate', degrees: turn(pivot, from, to), anchor: pivot }] : [];
  }

  up(id: number): void {
    this.#pointers.delete(id);
  }

  cancel(): void {
    this.#pointers.clear();
  }

  #pinch(other: Point, from: Point, to: Point): ViewCommand[] {
    const anchor = midpoint(other, to);
    const commands = [panBetween(midpoint(other, from), anchor)];
    const [before, after] = [distance(other, from), distance(other, to)];
    if (Math.min(before, after) < MIN_LEVER) return commands;
    commands.push({ type: 'zoom', factor: after / before, anchor });

    const degrees = turn(other, from, to);
    if (Math.abs(this.#twist) >= TWIST_THRESHOLD_DEGREES) commands.push({ type: 'rotate', degrees, anchor });
    else this.#twist += degrees;
    return commands;
  }
}
