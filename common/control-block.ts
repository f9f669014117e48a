// The page's side of the swap chain. native/core/swap_chain.h describes the protocol and has the same layout.
import { isEmpty, isWithin, type Point, type Rect, rectOf, type Size } from './geometry.ts';
import type { SurfaceLayout } from './surface-layout.ts';
import type { View } from './view.ts';

/** A finished frame. Its size is in device pixels. */
export interface Frame extends Size {
  /** Which of the stacked buffers holds it. */
  buffer: number;
  /** Counts the renderer's frames from 1. A gap means that frames were skipped. */
  number: number;
  /** The last batch of commands that it reflects. */
  serial: number;
  /** What differs from the frame taken before it. */
  dirty: Rect;
  view: View;
  /** Milliseconds on the system's monotonic clock. */
  startedAt: number;
  finishedAt: number;
  /** The last frame that was drawn whole, and the pixels by which this one is panned away from it. */
  plane: number;
  scroll: Point;
}

const READY_MASK = 0b00011;
const FRONT_SHIFT = 2;
const WAITING = 0b10000;
const HEADER_BYTES = 8;
const RECORD_LENGTH = 17;

export function decodeFrame(buffer: number, record: Float64Array): Frame {
  const at = (index: number): number => record[index] ?? Number.NaN;
  return {
    buffer,
    number: at(0),
    serial: at(1),
    width: at(2),
    height: at(3),
    dirty: { x: at(4), y: at(5), width: at(6), height: at(7) },
    view: { x: at(8), y: at(9), zoom: at(10), rotation: at(11) },
    startedAt: at(12),
    finishedAt: at(13),
    plane: at(14),
    scroll: { x: at(15), y: at(16) },
  };
}

/** False if the control block has been overwritten with something that would lead outside the surface. */
export function isSound(frame: Frame, layout: SurfaceLayout): boolean {
  const fits = frame.buffer < layout.bufferCount && isWithin(rectOf(frame), layout) && isWithin(frame.dirty, frame);
  return fits && !isEmpty(frame) && Number.isSafeInteger(frame.scroll.x) && Number.isSafeInteger(frame.scroll.y);
}

export class ControlBlock {
  readonly #header: Uint32Array;
  readonly #records: Float64Array;
  readonly #wakeProducer: () => void;

  constructor(memory: SharedArrayBuffer, byteOffset: number, wakeProducer: () => void) {
    this.#header = new Uint32Array(memory, byteOffset, 2);
    this.#records = new Float64Array(memory, byteOffset + HEADER_BYTES, 3 * RECORD_LENGTH);
    this.#wakeProducer = wakeProducer;
  }

  /** The random number that the main process wrote, which proves that this memory is the segment. */
  get nonce(): number {
    return Atomics.load(this.#header, 1);
  }

  get hasFrame(): boolean {
    return (Atomics.load(this.#header, 0) & READY_MASK) !== 0;
  }

  /** Makes the newest finished buffer the front one, which is not written until the next take or release. */
  take(): Frame | undefined {
    for (;;) {
      const state = Atomics.load(this.#header, 0);
      const ready = state & READY_MASK;
      if (ready === 0) return undefined;
      if (Atomics.compareExchange(this.#header, 0, state, ready << FRONT_SHIFT) !== state) continue;
      if (state & WAITING) this.#wakeProducer();
      return decodeFrame(ready - 1, this.#records.subarray((ready - 1) * RECORD_LENGTH));
    }
  }

  release(): void {
    if (Atomics.and(this.#header, 0, READY_MASK) & WAITING) this.#wakeProducer();
  }
}
