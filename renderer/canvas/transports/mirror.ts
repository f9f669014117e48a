// What the transports other than `shared` have in common: a picture of the page's own, kept up to date in parts.
import { rectOf, sameSize } from '../../../common/geometry.ts';
import { BYTES_PER_PIXEL, type PixelFormat } from '../../../common/pixel-format.ts';
import type { Parcel, SurfaceOffer } from '../../../common/protocol.ts';
import type { PixelBuffer } from '../pixel-buffer.ts';
import { type FrameReceiver, type ReceivedFrame, type ReceiverContext, wrapPixels } from './receiver.ts';

export interface Mirroring {
  /** Gets what the parcel lacks. */
  fetch?(parcel: Parcel): Promise<Parcel>;
  update(parcel: Parcel): PixelBuffer;
  close?(): void;
}

export class MirrorReceiver implements FrameReceiver {
  #waiting?: Parcel;

  constructor(
    readonly offer: SurfaceOffer,
    private readonly context: ReceiverContext,
    private readonly mirroring: Mirroring,
  ) {}

  get hasFrame(): boolean {
    return this.#waiting !== undefined;
  }

  receive(parcel: Parcel | undefined): Promise<void> | undefined {
    const fetched = parcel && this.mirroring.fetch?.(parcel);
    if (!fetched) this.#waiting = parcel;
    return fetched?.then((whole) => {
      this.#waiting = whole;
    });
  }

  take(): ReceivedFrame | undefined {
    const parcel = this.#waiting;
    this.#waiting = undefined;
    if (!parcel) return undefined;
    const pixels = this.mirroring.update(parcel);
    this.context.acknowledge(this.offer.generation); // Before drawing, so that the next frame's journey overlaps with it.
    return { frame: parcel.frame, pixels, viewport: rectOf(parcel.frame) };
  }

  finish(): void {}

  close(): void {
    this.mirroring.close?.();
  }
}

/** Uses a whole frame's bytes as they came, and patches them with later parts. `recycle` gets what it is done with. */
export function unpacker(format: PixelFormat, recycle?: (buffer: ArrayBufferLike) => void): Mirroring['update'] {
  let picture: PixelBuffer | undefined;
  return ({ frame, parts, pixels = new Uint8Array() }) => {
    if (!picture || parts.some((part) => sameSize(part, frame))) {
      if (picture) recycle?.(picture.buffer.buffer);
      picture = wrapPixels(frame, pixels.buffer, pixels.byteOffset, format);
      return picture;
    }
    const target = new Uint8Array(picture.buffer.buffer, picture.buffer.byteOffset);
    let offset = 0;
    for (const { x, y, width, height } of parts) {
      const rowBytes = width * BYTES_PER_PIXEL;
      for (let row = y; row < y + height; row++, offset += rowBytes) {
        target.set(pixels.subarray(offset, offset + rowBytes), (row * frame.width + x) * BYTES_PER_PIXEL);
      }
    }
    recycle?.(pixels.buffer);
    return picture;
  };
}
