import { checkCanvasSize } from '../../common/surface-layout.ts';
import { libraryFileName, nativePath } from './files.ts';
import type { RendererHandle, RendererSource } from './renderer-source.ts';

/** The bytes of a pixel in the first plane. In the order of their codes in native/scenes/stream/convert.h. */
const FORMATS = { RGBA: 4, BGRA: 4, RGB: 3, GREY: 1, I420: 1, NV12: 1 } as const;

const HEADER_BYTES = 7 * 4;

export interface FrameDescription {
  width: number;
  height: number;
  /** Alpha is straight. I420 and NV12 have their planes one after another, with chroma at half size, rounded up. */
  format: keyof typeof FORMATS;
  /** Bytes from one row to the next; by default a row's own. I420's chroma has half of it, rounded up. */
  stride?: number;
  /** For I420 and NV12. By default as players guess: `bt709` from 1280 pixels across or 577 down, and `limited`. */
  matrix?: 'bt601' | 'bt709';
  range?: 'limited' | 'full';
}

function oneOf(what: string, value: string, choices: string[]): number {
  if (!choices.includes(value)) throw new TypeError(`A frame's ${what} is one of ${choices.join(', ')}, not ${value}`);
  return choices.indexOf(value);
}

/** The header for the scene, and how many bytes follow it. The last row needs no padding. */
function describe(description: FrameDescription): { header: Uint32Array; length: number } {
  const { width, height, format, range = 'limited' } = description;
  const { matrix = width >= 1280 || height > 576 ? 'bt709' : 'bt601' } = description;
  const codes = [
    oneOf('format', format, Object.keys(FORMATS)),
    oneOf('matrix', matrix, ['bt601', 'bt709']),
    oneOf('range', range, ['limited', 'full']),
  ];
  checkCanvasSize({ width, height }, 'frame');
  const row = width * FORMATS[format];
  const { stride = row } = description;
  if (!Number.isInteger(stride) || stride < row || stride >= 2 ** 31) {
    throw new RangeError(
      `A frame of ${width} pixels across in ${format} needs a stride of at least ${row}, not ${stride}`,
    );
  }
  const half = (count: number): number => Math.ceil(count / 2);
  const [chromaStride, chromaRow, chromaRows] =
    format === 'I420'
      ? [half(stride), half(width), 2 * half(height)]
      : [Math.max(stride, 2 * half(width)), 2 * half(width), half(height)];
  const hasChroma = format === 'I420' || format === 'NV12';
  const length = hasChroma
    ? stride * height + chromaStride * (chromaRows - 1) + chromaRow
    : stride * (height - 1) + row;
  return { header: Uint32Array.of(width, height, stride, chromaStride, ...codes), length };
}

/** A renderer for frames that the main process has in JavaScript. Any number of canvases can show it. */
export class FrameStream implements RendererSource {
  readonly library = nativePath(libraryFileName('stream'));
  readonly argument: string;

  /** With its header. A canvas that is mounted later starts with it. */
  #newest = new Uint8Array();
  readonly #offers = new Set<() => void>();

  /** `opaque` ignores alpha and paints black around the picture, which saves blending. */
  constructor({ opaque = false }: { opaque?: boolean } = {}) {
    this.argument = opaque ? 'opaque' : '';
  }

  /** Copies the frame, so `pixels` can be used again at once. A canvas that is behind skips to the newest. */
  push(pixels: ArrayBufferView, description: FrameDescription): void {
    if (!ArrayBuffer.isView(pixels)) throw new TypeError("A frame's pixels are a Buffer or a typed array");
    const { header, length } = describe(description);
    if (pixels.byteLength < length) {
      const { width, height, format } = description;
      throw new RangeError(
        `The buffer is too small: ${width}x${height} in ${format} needs ${length} bytes, not ${pixels.byteLength}`,
      );
    }
    if (this.#newest.length !== HEADER_BYTES + length) this.#newest = new Uint8Array(HEADER_BYTES + length);
    this.#newest.set(new Uint8Array(header.buffer));
    this.#newest.set(new Uint8Array(pixels.buffer, pixels.byteOffset, length), HEADER_BYTES);
    for (const offer of this.#offers) offer();
  }

  /** Each instance gets one frame at a time. */
  readonly connect = (renderer: RendererHandle): (() => void) => {
    let state: 'idle' | 'busy' | 'behind' = 'idle';
    const done = (): void => {
      const isBehind = state === 'behind';
      state = 'idle';
      if (isBehind && this.#offers.has(offer)) offer();
    };
    const offer = (): void => {
      state = state === 'idle' ? 'busy' : 'behind';
      if (state === 'busy') renderer.ask('frame', this.#newest).then(done, done);
    };
    this.#offers.add(offer);
    if (this.#newest.length > 0) offer();
    return () => void this.#offers.delete(offer);
  };
}
