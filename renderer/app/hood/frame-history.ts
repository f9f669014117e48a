import type { PresentedFrame } from 'pixelpane/react';

export interface Sample extends Pick<PresentedFrame, 'renderTime' | 'presentTime' | 'latency'> {
  time: number;
  /** Since the frame before, unless the canvas was at rest in between. */
  interval?: number;
}

export const HISTORY_LENGTH = 120;

/** A longer pause than this is rest, not a slow frame. */
export const REST_MS = 500;

/** Figures are averages over this long, up to the last frame. */
const WINDOW_MS = 1000;

export class FrameHistory {
  readonly samples: Sample[] = [];

  add({ renderTime, presentTime, latency, isRepeat }: PresentedFrame, time: number): void {
    if (isRepeat) return;
    const gap = time - (this.samples.at(-1)?.time ?? Number.NEGATIVE_INFINITY);
    this.samples.push({ renderTime, presentTime, latency, time, interval: gap < REST_MS ? gap : undefined });
    if (this.samples.length > HISTORY_LENGTH) this.samples.shift();
  }

  average(key: Exclude<keyof Sample, 'time'>): number | undefined {
    const since = (this.samples.at(-1)?.time ?? 0) - WINDOW_MS;
    const values = this.samples.flatMap((sample) => (sample.time > since ? (sample[key] ?? []) : []));
    return values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : undefined;
  }
}
