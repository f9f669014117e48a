import { randomInt } from 'node:crypto';
import type { NativeSurface } from '../../common/addon.ts';
import { decodeFrame, type Frame, isSound } from '../../common/control-block.ts';
import { messageOf } from '../../common/errors.ts';
import type { Rect } from '../../common/geometry.ts';
import { PIXEL_FORMATS, type PixelFormat, packedBytes } from '../../common/pixel-format.ts';
import { type SurfaceLayout, segmentBytes } from '../../common/surface-layout.ts';
import { loadAddon } from './files.ts';

/** Stacked buffers in shared memory. */
export class Surface {
  readonly nonce = randomInt(1, 2 ** 32);
  readonly native: NativeSurface;
  /** Set by a renderer in another process. */
  mappedByRenderer?: Promise<void>;
  #isClosed = false;

  constructor(
    readonly layout: SurfaceLayout,
    readonly pixelFormat: PixelFormat,
    bytesLeft: number,
  ) {
    try {
      if (segmentBytes(layout) > bytesLeft) throw new Error("a window's canvases may take half of the memory at most");
      this.native = new (loadAddon().Surface)(layout, PIXEL_FORMATS.indexOf(pixelFormat) + 1, this.nonce);
    } catch (error) {
      const megabytes = Math.ceil(segmentBytes(layout) / 2 ** 20);
      throw new Error(`The canvas needs ${megabytes} MB: ${messageOf(error)}`);
    }
  }

  take(): Frame | undefined {
    const taken = this.native.take();
    const frame = taken && decodeFrame(taken.buffer, taken.record);
    if (frame && !isSound(frame, this.layout)) throw new Error('The renderer has written outside its target');
    return frame;
  }

  /** Copies the parts one after another, each tightly packed, to the start of `target`. */
  pack(buffer: number, parts: Rect[], target = new Uint8Array(packedBytes(parts))): Uint8Array {
    let offset = 0;
    for (const part of parts) {
      this.native.read(buffer, part, target.subarray(offset));
      offset += packedBytes([part]);
    }
    return target;
  }

  /** Call when the page has mapped the segment, or needs not. Nobody can after that, and after `mappedByRenderer`. */
  async seal(): Promise<void> {
    await this.mappedByRenderer;
    if (!this.#isClosed) this.native.withdraw();
  }

  close(): void {
    this.#isClosed = true;
    this.native.close();
  }
}
