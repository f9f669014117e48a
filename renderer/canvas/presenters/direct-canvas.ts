import { type Rect, rectOf, type Size } from '../../../common/geometry.ts';
import { NO_SCROLL } from '../../../common/scroll.ts';
import { steppedSize, suitsSize } from '../../../common/surface-layout.ts';
import { createCanvas, deviceLength, type Picture, type PresenterOptions, resizeCanvas } from './presenter.ts';
import { putPixels } from './straight-rgba.ts';

/** A new canvas reaches the screen within two display frames. This leaves a margin. */
const HANDOVER_FRAMES = 4;

export interface Layer {
  element: HTMLCanvasElement;
  context: CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;
}

/** A clip path that leaves out a top-left corner of the given size. */
function allBut({ width, height }: Size): string {
  const [x, y] = [deviceLength(width), deviceLength(height)];
  return `polygon(evenodd, 0 0, 100% 0, 100% 100%, 0 100%, 0 0, ${x} 0, ${x} ${y}, 0 ${y})`;
}

export function discard(layer: Layer | undefined): void {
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
export class DirectCanvas {
  readonly #parent: HTMLElement;
  readonly #options: PresenterOptions;
  #current?: Layer;
  #outgoing?: Layer;
  #isOutgrown = false;
  #countdown = 0;

  constructor(parent: HTMLElement, options: PresenterOptions) {
    this.#parent = parent;
    this.#options = options;
  }

  draw(picture: Picture, dirty: Rect): void {
    const { opaque } = this.#options;
    const { viewport } = picture;
    const needsNew = !this.#current || !suitsSize(this.#current.context.canvas, viewport);
    const isNew = needsNew && !this.#outgoing;
    this.#isOutgrown = needsNew && !isNew;
    if (isNew) this.#handOver(steppedSize(viewport));
    const contexts = [this.#current, opaque ? undefined : this.#outgoing].flatMap((layer) => layer?.context ?? []);
    putPixels(picture, isNew ? rectOf(viewport) : dirty, opaque, contexts, NO_SCROLL);
  }

  /** Replaces another's canvas, which stays until the new one shows. Draw everything next. */
  takeOver(shown: Layer | undefined, size: Size): void {
    this.#current = shown;
    this.#handOver(steppedSize(size));
  }

  /** Gives the canvas away, unless the picture is between two. */
  surrender(): Layer | undefined {
    const current = this.#outgoing ? undefined : this.#current;
    if (current) this.#current = undefined;
    return current;
  }

  /** It can draw again after this. */
  dispose(): void {
    cancelAnimationFrame(this.#countdown);
    discard(this.#current);
    discard(this.#outgoing);
    this.#current = this.#outgoing = undefined;
  }

  #handOver(size: Size): void {
    const { opaque, onRestored } = this.#options;
    const element = createCanvas();
    resizeCanvas(element, size);
    const context = element.transferControlToOffscreen().getContext('2d', { alpha: !opaque });
    if (!context) throw new Error(`The browser cannot make a canvas of ${size.width}x${size.height} pixels`);
    context.canvas.addEventListener('contextrestored', onRestored);
    this.#parent.append(element);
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
