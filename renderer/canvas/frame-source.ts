// The page's end of each transport.
import { ControlBlock, type Frame } from '../../common/control-block.ts';
import { isEmpty, isWithin, type Rect, rectOf, type Size, sameSize } from '../../common/geometry.ts';
import { BYTES_PER_PIXEL, type PixelFormat } from '../../common/pixel-format.ts';
import type { HostMessage, SurfaceOffer } from '../../common/protocol.ts';
import { MAPPING_ALIGNMENT } from '../../common/surface-layout.ts';
import type { Connection, Memory } from './connection.ts';
import { PixelBuffer } from './pixel-buffer.ts';

export type FrameMessage = Extract<HostMessage, { type: 'frame' }>;

export interface Picture {
  frame: Frame;
  pixels: PixelBuffer;
  viewport: Rect;
}

/** The frames of one surface. */
export interface FrameSource {
  readonly offer: SurfaceOffer;
  readonly hasFrame: boolean;
  receive(message: FrameMessage): void;
  /** The newest frame. Undefined if there is none, or if the control block holds nonsense. */
  take(): Picture | undefined;
  /** The last frame taken has been drawn. */
  finish(): void;
  close(): void;
}

function wrap({ width, height }: Size, memory: ArrayBufferLike, byteOffset: number, format: PixelFormat): PixelBuffer {
  const array =
    format === 'INT_ARGB_PRE'
      ? new Uint32Array(memory, byteOffset, width * height)
      : new Uint8Array(memory, byteOffset, width * height * BYTES_PER_PIXEL);
  return new PixelBuffer(width, height, array, format);
}

/** Reads the renderer's own buffers, which are one tall PixelBuffer. A frame is a move of the viewport. */
class SharedSource implements FrameSource {
  readonly #pixels: PixelBuffer;

  constructor(
    readonly offer: SurfaceOffer,
    private readonly control: ControlBlock,
    { memory, byteOffset }: Memory,
    readonly close: () => void,
  ) {
    const { width, height, bufferCount } = offer.layout;
    this.#pixels = wrap(
      { width, height: height * bufferCount },
      memory,
      byteOffset + MAPPING_ALIGNMENT,
      offer.pixelFormat,
    );
  }

  get hasFrame(): boolean {
    return this.control.hasFrame;
  }

  receive(): void {}

  take(): Picture | undefined {
    const { layout } = this.offer;
    const frame = this.control.take();
    if (!frame || frame.buffer >= layout.bufferCount || isEmpty(frame)) return undefined;
    if (!isWithin(rectOf(frame), layout) || !isWithin(frame.dirty, frame)) return undefined;
    return { frame, pixels: this.#pixels, viewport: { ...rectOf(frame), y: frame.buffer * layout.height } };
  }

  finish(): void {
    if (this.offer.layout.bufferCount === 1) this.control.release();
  }
}

/** A source that keeps a picture of its own up to date, a dirty rectangle at a time. */
class MirrorSource implements FrameSource {
  #waiting?: FrameMessage;

  constructor(
    readonly offer: SurfaceOffer,
    private readonly update: (frame: Frame, pixels?: Uint8Array) => PixelBuffer,
    private readonly acknowledge: () => void,
    readonly close: () => void,
  ) {}

  get hasFrame(): boolean {
    return this.#waiting !== undefined;
  }

  receive(message: FrameMessage): void {
    this.#waiting = message;
  }

  take(): Picture | undefined {
    const { frame, pixels } = this.#waiting ?? {};
    this.#waiting = undefined;
    if (!frame) return undefined;
    const picture = { frame, pixels: this.update(frame, pixels), viewport: rectOf(frame) };
    this.acknowledge(); // Before drawing, so that the next frame's journey overlaps with it.
    return picture;
  }

  finish(): void {}
}

/** Uses a whole frame's bytes as they came, and patches them with later parts. */
function portMirror(format: PixelFormat): (frame: Frame, bytes?: Uint8Array) => PixelBuffer {
  let picture: PixelBuffer | undefined;
  return ({ dirty, ...frame }, bytes = new Uint8Array()) => {
    if (!picture || sameSize(dirty, frame)) {
      picture = wrap(frame, bytes.buffer, bytes.byteOffset, format);
      return picture;
    }
    const target = new Uint8Array(picture.buffer.buffer, picture.buffer.byteOffset);
    const rowBytes = dirty.width * BYTES_PER_PIXEL;
    for (let y = 0; y < dirty.height; y++) {
      const offset = ((dirty.y + y) * frame.width + dirty.x) * BYTES_PER_PIXEL;
      target.set(bytes.subarray(y * rowBytes, (y + 1) * rowBytes), offset);
    }
    return picture;
  };
}

/** Rejects, with the reason, if the offer's transport does not work here. */
export async function openFrameSource(connection: Connection, offer: SurfaceOffer): Promise<FrameSource> {
  const { generation, transport, layout, pixelFormat } = offer;
  const { bridge, id } = connection;
  const acknowledge = (): void => connection.post({ type: 'taken', generation });
  if (transport === 'port') return new MirrorSource(offer, portMirror(pixelFormat), acknowledge, () => {});

  const attached = await connection.attach(generation);
  const detach = (): void => bridge.detach(id, generation);
  const control = new ControlBlock(attached.memory, attached.byteOffset, acknowledge);
  if (control.nonce !== offer.nonce) {
    detach();
    throw new Error('the page could not read what the main process wrote');
  }
  if (transport === 'shared') return new SharedSource(offer, control, attached, detach);

  const mirror = wrap(layout, attached.memory, attached.byteOffset + MAPPING_ALIGNMENT, pixelFormat);
  const copy = ({ buffer, dirty }: Frame): PixelBuffer => {
    bridge.copy(id, generation, buffer, dirty);
    return mirror;
  };
  return new MirrorSource(offer, copy, acknowledge, detach);
}
