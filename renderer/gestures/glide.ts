import type { ViewCommand } from '../../common/commands.ts';
import type { Point } from '../../common/geometry.ts';

/** The release speed is the average over this long. */
const WINDOW_MS = 80;
/** A hand that has rested this long before letting go means to stay. */
const REST_MS = 50;
/** The speed falls to 1/e in this time, so a glide covers its first speed times this. */
const DECAY_MS = 280;
/** In CSS pixels a millisecond. */
const START_SPEED = 0.15;
const STOP_SPEED = 0.01;
const MAX_SPEED = 6;

/** Carries a drag on after its release. */
export class Glide {
  #trail: (Point & { time: number })[] = [];
  #motion?: Point & { time: number };

  track(point: Point, time: number): void {
    this.#trail = [...this.#trail.filter((sample) => time - sample.time <= WINDOW_MS), { ...point, time }];
  }

  release(time: number): void {
    const [first, last] = [this.#trail[0], this.#trail.at(-1)];
    this.stop();
    if (!first || !last || last.time <= first.time || time - last.time > REST_MS) return;
    const [dx, dy, duration] = [last.x - first.x, last.y - first.y, last.time - first.time];
    const speed = Math.hypot(dx, dy) / duration;
    const limit = Math.min(MAX_SPEED / speed, 1);
    if (speed >= START_SPEED) this.#motion = { x: (dx / duration) * limit, y: (dy / duration) * limit, time };
  }

  /** The pan since the last call, in CSS pixels, or undefined at rest. The path does not depend on the frame rate. */
  advance(now: number): ViewCommand | undefined {
    const motion = this.#motion;
    if (!motion) return undefined;
    const time = Math.max(now, motion.time);
    const remaining = Math.exp((motion.time - time) / DECAY_MS);
    const next = { x: motion.x * remaining, y: motion.y * remaining, time };
    this.#motion = Math.hypot(next.x, next.y) >= STOP_SPEED ? next : undefined;
    return { type: 'pan', dx: (motion.x - next.x) * DECAY_MS, dy: (motion.y - next.y) * DECAY_MS };
  }

  stop(): void {
    this.#trail = [];
    this.#motion = undefined;
  }
}
