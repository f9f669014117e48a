import {
  boundingBox,
  intersect,
  isEmpty,
  type Point,
  type Rect,
  rectOf,
  sameSize,
  translate,
} from '../../../common/geometry.ts';
import { NO_SCROLL, uncovered } from '../../../common/scroll.ts';
import { discard, type Layer } from './direct-canvas.ts';
import { createCanvas, deviceLength, type Picture, type PresenterOptions, resizeCanvas } from './presenter.ts';
import { putPixels } from './straight-rgba.ts';

/** When this many strips that are thinner than THICK lie along one edge, one patch replaces them. */
const STRIPS_TO_JOIN = 8;
const THICK = 128;

/** The browser spends time on every layer in every frame, so a picture in more pieces is drawn afresh. */
const MAX_PATCHES = 96;

interface Patch extends Layer {
  /** Where its corner is in the plane, and the part of the plane that it has shown without a break. */
  corner: Point;
  live: Rect;
  /** Absent once it is not to be joined with others. */
  edge?: 'row' | 'column';
}

/**
 * A picture made of ordinary canvases, whose pixels and positions reach the screen together. They lie in one element,
 * the plane. A pan moves that, and adds small canvases for the strips that come into view, so no pixel that is already
 * there is touched. Updating one large canvas instead would make the browser copy all of it.
 */
export class Patchwork {
  readonly #options: PresenterOptions;
  readonly #plane: HTMLElement;
  #patches: Patch[] = [];
  /** The patch that `cover` made, while it is all there is. */
  #whole?: Patch;

  constructor(plane: HTMLElement, options: PresenterOptions) {
    this.#plane = plane;
    this.#options = options;
  }

  get isEmpty(): boolean {
    return this.#patches.length === 0;
  }

  /** Starts from a canvas that shows the picture as it was at `scroll`. */
  adopt(layer: Layer, { viewport }: Picture, scroll: Point): void {
    this.#place({ ...layer, corner: scroll, live: translate(rectOf(viewport), scroll.x, scroll.y) });
  }

  pan(picture: Picture, from: Point): void {
    const { viewport, scroll } = picture;
    const visible = translate(rectOf(viewport), scroll.x, scroll.y);
    this.#whole = undefined;
    for (const patch of this.#patches) patch.live = intersect(patch.live, visible);
    this.#drop(({ live }) => isEmpty(live));
    if (this.#patches.length >= MAX_PATCHES) {
      this.cover(picture, rectOf(viewport));
      return;
    }
    for (const strip of uncovered(viewport, from, scroll))
      this.#addStrip(picture, translate(strip, scroll.x, scroll.y));
    this.#moveTo(scroll);
  }

  /** Shows the picture on one canvas. */
  cover(picture: Picture, dirty: Rect): void {
    const { viewport, scroll } = picture;
    const visible = translate(rectOf(viewport), scroll.x, scroll.y);
    const whole = this.#whole;
    if (whole && sameSize(whole.live, visible) && whole.corner.x === scroll.x && whole.corner.y === scroll.y) {
      putPixels(picture, dirty, this.#options.opaque, [whole.context], NO_SCROLL);
      return;
    }
    this.dispose();
    this.#whole = this.#add(picture, visible);
    this.#moveTo(scroll);
  }

  /** Call after `cover` of a picture with no scroll. Its canvas is then the caller's. */
  surrender(): Layer | undefined {
    this.#whole = undefined;
    return this.#patches.pop();
  }

  dispose(): void {
    this.#drop(() => true);
    this.#whole = undefined;
    this.#plane.style.transform = '';
  }

  #addStrip(picture: Picture, strip: Rect): void {
    const edge = strip.width === picture.viewport.width ? 'row' : 'column';
    const thickness = ({ width, height }: Rect): number => (edge === 'row' ? height : width);
    // Those that lie next to it: after a turn of direction, others are at the opposite edge.
    const joins = (patch: Patch): boolean =>
      patch.edge === edge && thickness(boundingBox(patch.live, strip)) <= 2 * THICK;
    const thin = this.#patches.filter(joins);
    const isJoined = thin.length + 1 >= STRIPS_TO_JOIN && this.#options.opaque; // A joined one may overlap others.
    const rect = isJoined ? thin.reduce((box, { live }) => boundingBox(box, live), strip) : strip;
    if (isJoined) this.#drop(joins);
    this.#add(picture, rect).edge = thickness(rect) < THICK ? edge : undefined;
  }

  /** `rect` is in the plane, and in view. */
  #add(picture: Picture, rect: Rect): Patch {
    const { opaque } = this.#options;
    const element = createCanvas();
    resizeCanvas(element, rect);
    const context = element.getContext('2d', { alpha: !opaque });
    if (!context) throw new Error(`The browser cannot make a canvas of ${rect.width}x${rect.height} pixels`);
    const shown = translate(rect, -picture.scroll.x, -picture.scroll.y);
    putPixels(picture, shown, opaque, [context], shown);
    this.#plane.append(element);
    return this.#place({ element, context, corner: rect, live: rect });
  }

  #place(patch: Patch): Patch {
    patch.element.style.left = deviceLength(patch.corner.x);
    patch.element.style.top = deviceLength(patch.corner.y);
    this.#patches.push(patch);
    return patch;
  }

  #moveTo({ x, y }: Point): void {
    this.#plane.style.transform = x || y ? `translate(${deviceLength(-x)}, ${deviceLength(-y)})` : '';
    if (this.#options.opaque || this.#whole) return;
    // What has left the view comes back in a newer patch, and must not be blended twice.
    for (const { element, corner, live } of this.#patches) {
      const { x: left, y: top } = translate(live, -corner.x, -corner.y);
      element.style.clip = `rect(${[top, left + live.width, top + live.height, left].map(deviceLength).join(', ')})`;
    }
  }

  #drop(isGone: (patch: Patch) => boolean): void {
    for (const patch of this.#patches.filter(isGone)) discard(patch);
    this.#patches = this.#patches.filter((patch) => !isGone(patch));
  }
}
