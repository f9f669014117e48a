import { type Rect, rectOf, type Size } from '../../../common/geometry.ts';
import { NO_SCROLL } from '../../../common/scroll.ts';
import { steppedSize, suitsSize } from '../../../common/surface-layout.ts';
import { createLayer, discard, type Layer } from './layer.ts';
import { deviceLength, type Picture, type PresenterOptions } from './presenter.ts';
import { putPixels } from './straight-rgba.ts';

/** A new canvas reaches the screen within two display frames. This leaves a margin. */
const HANDOVER_FRAMES = 4;

/** What stays on screen until a new canvas shows. */
interface Outgoing {
  context?: Layer['context'];
  discard(): void;
}

/** A clip path that leaves out a top-left corner of the given size. */
function allBut({ width, height }: Size): string {
  const [x, y] = [deviceLength(width), deviceLength(height)];
  return `polygon(evenodd, 0 0, 100% 0, 100% 100%, 0 100%, 0 0, ${x} 0, ${x} ${y}, 0 ${y})`;
}

/**
 * Whole frames on one direct canvas, which is the fastest way without a GPU. Resizing it would show a stretched frame.
 * It is therefore sized in steps and never resized: a new canvas takes over, and the old one stays until that shows.
 */
export class DirectCanvas {
  readonly #options: PresenterOptions;
  #current?: Layer;
  #outgoing?: Outgoing;
  #isOutgrown = false;
  #countdown = 0;

  constructor(options: PresenterOptions) {
    this.#options = options;
  }

  draw(picture: Picture, dirty: Rect): void {
    const { opaque } = this.#options;
    const [{ viewport }, old] = [picture, this.#current];
    const needsNew = !old || !suitsSize(old.context.canvas, viewport);
    const isNew = needsNew && !this.#outgoing;
    this.#isOutgrown = needsNew && !isNew;
    if (isNew) this.takeOver(old && { context: old.context, discard: () => discard(old) }, viewport);
    const contexts = [this.#current, opaque ? undefined : this.#outgoing].flatMap((layer) => layer?.context ?? []);
    putPixels(picture, isNew ? rectOf(viewport) : dirty, opaque, contexts, NO_SCROLL);
  }

  /** Makes a new canvas, on which everything is then to be drawn. */
  takeOver(outgoing: Outgoing | undefined, size: Size): void {
    const { opaque, parent } = this.#options;
    [this.#outgoing, this.#current] = [outgoing, createLayer('direct', steppedSize(size), this.#options)];
    const { element } = this.#current;
    parent.append(element);
    // An opaque canvas simply covers the old one. Translucent ones share the area, or it would be blended twice.
    if (!opaque && outgoing?.context) element.style.clipPath = allBut(outgoing.context.canvas);
    if (outgoing) this.#finishHandover(HANDOVER_FRAMES);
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
    if (this.#current) discard(this.#current);
    this.#outgoing?.discard();
    this.#current = this.#outgoing = undefined;
  }

  #finishHandover(framesLeft: number): void {
    if (framesLeft > 0) {
      this.#countdown = requestAnimationFrame(() => this.#finishHandover(framesLeft - 1));
      return;
    }
    this.#outgoing?.discard();
    this.#outgoing = undefined;
    this.#current?.element.style.removeProperty('clip-path');
    if (this.#isOutgrown) this.#options.requestRedraw();
  }
}
