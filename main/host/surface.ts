import { randomInt } from 'node:crypto';
import type { NativeSurface } from '../../common/addon.ts';
import { decodeFrame, type Frame } from '../../common/control-block.ts';
import { messageOf } from '../../common/errors.ts';
import type { Rect } from '../../common/geometry.ts';
import { BYTES_PER_PIXEL, PIXEL_FORMATS, type PixelFormat } from '../../common/pixel-format.ts';
import { type SurfaceLayout, segmentBytes } from '../../common/surface-layout.ts';
import { loadAddon } from './files.ts';

/** Stacked buffers in shared memory. */
export class Surface {
  readonly nonce = randomInt(1, 2 ** 32);
  readonly native: NativeSurface;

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
    return taken && decodeFrame(taken.buffer, taken.record);
  }

  /** A tightly packed copy, in `reuse` if that has the right length. */
  read(buffer: number, rect: Rect, reuse?: Uint8Array): Uint8Array {
    const length = rect.width * rect.height * BYTES_PER_PIXEL;
    const pixels = reuse?.length === length ? reuse : new Uint8Array(length);
    this.native.read(buffer, rect, pixels);
    return pixels;
  }
}
