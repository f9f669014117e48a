import { type Rect, rectOf, type Size } from '../../common/geometry.ts';
import { BYTES_PER_PIXEL } from '../../common/pixel-format.ts';
import { steppedSize, suitsSize } from '../../common/surface-layout.ts';
import type { PixelBuffer } from './pixel-buffer.ts';
import { createCanvas, deviceLength, type Presenter, type PresenterOptions, resizeCanvas } from './presenter.ts';
import { toStraightRgba } from './straight-rgba.ts';

/** Pixels go through a band that fits the second-level cache, so that they are still there for `putImageData`. */
const BAND_BYTES = 256 * 1024;

/** A new canvas reaches the screen within two display frames. This leaves a margin. */
const HANDOVER_FRAMES = 4;

interface Layer {
  element: HTMLCanvasElement;
  context: OffscreenCanvasRenderingContext2D;
}

/** A clip path that leaves out a top-left corner of the given size. */
function allBut({ width, height }: Size): string {
  const [x, y] = [deviceLength(width), deviceLength(height)];
  return `polygon(evenodd, 0 0, 100% 0, 100% 100%, 0 100%, 0 0, ${x} 0, ${x} ${y}, 0 ${y})`;
}

function discard(layer: Layer | undefined): void {
  if (!layer) return;
  layer.element.remove();
  layer.context.canvas.width = 0; // Frees its pixels now, and not at some later garbage collection.
}

/**
 * The fastest path without a GPU: `putImageData` on an OffscreenCanvas, on this thread. Such a canvas sends its frames
 * straight to the display compositor and recycles their memory, where an ordinary one, or an ImageBitmap, faults in new
 * pages for every frame. (`desynchronized` is as fast, but on Electron 33 the page then dies with the GPU process.)
 *
 * The price is that its pixels and its box change at different times, so resizing it would show a stretched frame.
 * It is therefore sized in steps and never resized: a new canvas takes over, and the old one stays until that shows.
 */
export class SoftwarePresenter implements Presenter {
  readonly kind = 'software';
  readonly #options: PresenterOptions;
  readonly #band = new Uint8ClampedArray(BAND_BYTES);
  #current?: Layer;
  #outgoing?: Layer;
  #isOutgrown = false;
  #countdown = 0;

  constructor(options: PresenterOptions) {
    this.#options = options;
  }

  draw(source: PixelBuffer, viewport: Rect, dirty: Rect): void {
    const { opaque } = this.#options;
    const needsNew = !this.#current || !suitsSize(this.#current.context.canvas, viewport);
    const isNew = needsNew && !this.#outgoing;
    this.#isOutgrown = needsNew && !isNew;
    if (isNew) this.#handOver(steppedSize(viewport));

    const { x, y, width, height } = isNew ? rectOf(viewport) : dirty;
    const bandRows = Math.floor(BAND_BYTES / (width * BYTES_PER_PIXEL));
    let image: ImageData | undefined;
    for (let top = y; top < y + height; top += bandRows) {
      const rows = Math.min(bandRows, y + height - top);
      if (image?.height !== rows) image = new ImageData(this.#band.subarray(0, rows * width * BYTES_PER_PIXEL), width);
      toStraightRgba(source, { x: viewport.x + x, y: viewport.y + top, width, height: rows }, image.data, opaque);
      this.#current?.context.putImageData(image, x, top);
      if (!opaque) this.#outgoing?.context.putImageData(image, x, top);
    }
  }

  dispose(): void {
    cancelAnimationFrame(this.#countdown);
    discard(this.#current);
    discard(this.#outgoing);
  }

  #handOver(size: Size): void {
    const { opaque, parent, onRestored } = this.#options;
    const element = createCanvas();
    resizeCanvas(element, size);
    const context = element.transferControlToOffscreen().getContext('2d', { alpha: !opaque });
    if (!context) throw new Error(`The browser cannot make a canvas of ${size.width}x${size.height} pixels`);
    context.canvas.addEventListener('contextrestored', onRestored);
    parent.append(element);
    [this.#outgoing, this.#current] = [this.#current, { element, context }];
    if (!this.#outgoing) return;
    // An opaque canvas simply covers the old one. Translucent ones share the area, or it would be blended twice.
    if (!opaque) element.style.clipPath = allBut(this.#outgoing.context.canvas);
    this.#finishHandover(HANDOVER_FRAMES);
  }

  #finishHandover(framesLeft: number): void {
    if (framesLeft > 0) {
      this.#countdown = requestAnimationFrame(() => this.#finishHandover(framesLeft - 1));
      return;
    }
    discard(this.#outgoing);
    this.#outgoing = undefined;
    this.#current?.element.style.removeProperty('clip-path');
    if (this.#isOutgrown) this.#options.requestRedraw();
  }
}
