import { type Rect, rectOf, type Size } from '../../common/geometry.ts';
import { BYTES_PER_PIXEL } from '../../common/pixel-format.ts';
import { layoutFor, suits } from '../../common/surface-layout.ts';
import type { PixelBuffer } from './pixel-buffer.ts';
import { createCanvas, type Presenter, type PresenterOptions, resizeCanvas } from './presenter.ts';
import { toStraightRgba } from './straight-rgba.ts';

/** Pixels go through a band that fits the second-level cache, so that they are still there for `putImageData`. */
const BAND_BYTES = 256 * 1024;

/**
 * The fastest path without a GPU: `putImageData` on a desynchronized canvas. Such a canvas sends its frames straight
 * to the display compositor and recycles their memory, where an ordinary one, or an ImageBitmap, faults in new pages
 * for every frame.
 */
export class SoftwarePresenter implements Presenter {
  readonly kind = 'software';
  readonly #options: PresenterOptions;
  readonly #band = new Uint8ClampedArray(BAND_BYTES);
  #context?: CanvasRenderingContext2D;

  constructor(options: PresenterOptions) {
    this.#options = options;
  }

  draw(source: PixelBuffer, viewport: Rect, dirty: Rect): void {
    const previous = this.#context;
    const context = this.#contextFor(viewport);
    const { x, y, width, height } = context === previous ? dirty : rectOf(viewport);
    const bandRows = Math.floor(BAND_BYTES / (width * BYTES_PER_PIXEL));
    let image: ImageData | undefined;
    for (let top = y; top < y + height; top += bandRows) {
      const rows = Math.min(bandRows, y + height - top);
      if (image?.height !== rows) image = new ImageData(this.#band.subarray(0, rows * width * BYTES_PER_PIXEL), width);
      const band = { x: viewport.x + x, y: viewport.y + top, width, height: rows };
      toStraightRgba(source, band, image.data, this.#options.opaque);
      context.putImageData(image, x, top);
    }
  }

  dispose(): void {
    this.#context?.canvas.remove();
  }

  #contextFor(size: Size): CanvasRenderingContext2D {
    const wanted = layoutFor(size, 1);
    const canvas = this.#context?.canvas;
    if (this.#context && canvas) {
      if (!suits({ width: canvas.width, height: canvas.height, bufferCount: 1 }, wanted)) resizeCanvas(canvas, wanted);
      return this.#context;
    }
    const fresh = createCanvas();
    resizeCanvas(fresh, wanted);
    const context = fresh.getContext('2d', { alpha: !this.#options.opaque, desynchronized: true });
    if (!context) throw new Error(`The browser cannot make a canvas of ${size.width}x${size.height} pixels`);
    fresh.addEventListener('contextrestored', this.#options.onRestored);
    this.#options.parent.append(fresh);
    this.#context = context;
    return context;
  }
}
