import { intersect, isEmpty, type Rect, rectOf } from '../../common/geometry.ts';
import { BYTES_PER_PIXEL, checkFormat, type PixelFormat } from '../../common/pixel-format.ts';

export type PixelArray = Uint8Array | Uint8ClampedArray | Uint32Array | Int32Array;

function checkArray(array: PixelArray, format: PixelFormat): void {
  const allowed = format === 'INT_ARGB_PRE' ? ['Uint32Array', 'Int32Array'] : ['Uint8Array', 'Uint8ClampedArray'];
  const actual = ArrayBuffer.isView(array) ? array[Symbol.toStringTag] : Object.prototype.toString.call(array);
  if (!allowed.includes(actual)) throw new TypeError(`${format} needs a ${allowed.join(' or ')}, not ${actual}`);
}

/** Whole pixels that cover `rect`. */
function covering({ x, y, width, height }: Rect): Rect {
  if (![x, y, width, height].every(Number.isFinite)) {
    throw new TypeError('The callback must return a rectangle { x, y, width, height } of finite numbers, or null');
  }
  const [left, top] = [Math.floor(x), Math.floor(y)];
  if (isEmpty({ width, height })) return { x: left, y: top, width: 0, height: 0 };
  return { x: left, y: top, width: Math.ceil(x + width) - left, height: Math.ceil(y + height) - top };
}

/** Pixels that the application owns, wrapped without a copy, for any number of `PixelView`s to show. */
export class PixelBuffer<T extends PixelArray = PixelArray> {
  readonly #listeners = new Set<(dirty: Rect) => void>();

  /** `buffer` holds tightly packed rows, top first, with the colour premultiplied by alpha. It may be shared memory. */
  constructor(
    readonly width: number,
    readonly height: number,
    readonly buffer: T,
    readonly format: PixelFormat,
  ) {
    if (![width, height].every((side) => Number.isInteger(side) && side > 0)) {
      throw new RangeError(`A PixelBuffer's width and height must be whole numbers above zero, not ${width}x${height}`);
    }
    checkFormat(format);
    checkArray(buffer, format);
    const needed = width * height * BYTES_PER_PIXEL;
    if (buffer.byteLength < needed) {
      throw new RangeError(
        `The buffer is too small: ${width}x${height} needs ${needed} bytes, not ${buffer.byteLength}`,
      );
    }
  }

  /** Calls `callback` now. Every view then redraws the rectangle that it returned, or everything for null. */
  updateBuffer(callback: (buffer: this) => Rect | null | undefined): void {
    const changed = callback(this);
    const dirty = changed == null ? rectOf(this) : intersect(covering(changed), rectOf(this));
    if (isEmpty(dirty)) return;
    for (const listener of this.#listeners) listener(dirty);
  }

  /** Returns the function that unsubscribes. */
  subscribe(listener: (dirty: Rect) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
