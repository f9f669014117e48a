import { intersect, isEmpty, type Point, type Rect, rectOf, sameSize, translate } from '../../../common/geometry.ts';
import { uncovered } from '../../../common/scroll.ts';
import { BandPool } from './band-pool.ts';
import { clipLayer, createLayer, discard, type Layer } from './layer.ts';
import { deviceLength, type Picture, type PresenterOptions } from './presenter.ts';
import { putPixels } from './straight-rgba.ts';

/** A band is this thick, and reaches this far past both ends of its edge, for a pan that also goes along it. */
const THICKNESS = 96;
const OVERHANG = 192;

/** The browser spends time on every layer in every frame, so a picture in more pieces is drawn afresh. */
const MAX_PATCHES = 192;

/** Rectangles are in pixels from the corner of the first patch. */
interface Patch extends Layer {
  rect: Rect;
  /** The part that has been in view without a break. What has left comes back in a newer patch. */
  live: Rect;
  pool?: BandPool;
}

/** The strips along the top or bottom, or those along the sides. */
interface Edge {
  pool: BandPool;
  /** The band that is being filled. All of it that is in view has been drawn, and nothing clips the rest. */
  open?: Patch;
}

/**
 * A picture in pieces. A pan moves them with a transform, and draws the strips that come into view into bands along the
 * edges, so no pixel that is already there is touched. Updating one large canvas would make the browser copy all of it.
 * A strip lies out of view until the transform arrives, so it does no harm that a band's pixels get there first.
 */
export class Patchwork {
  readonly #options: PresenterOptions;
  /** The scroll of the first patch, which is the whole picture. */
  readonly #origin: Point;
  readonly #first: Patch;
  /** Holds all the others, from the first pan. */
  readonly #plane = document.createElement('div');
  readonly #edges: Record<'rows' | 'columns', Edge>;
  #closed: Patch[];

  /** Starts from a canvas that shows the picture as it was at a scroll, or else draws it on an ordinary one. */
  constructor(options: PresenterOptions, picture: Picture, shown?: { layer: Layer; scroll: Point }) {
    const { width, height } = picture.viewport;
    const rect = rectOf(picture.viewport);
    this.#options = options;
    this.#origin = shown?.scroll ?? picture.scroll;
    this.#first = shown ? { ...shown.layer, rect, live: rect } : this.#paint(picture, rect, options.parent);
    this.#closed = [this.#first];
    this.#plane.style.cssText = 'position: absolute; left: 0; top: 0; will-change: transform';
    this.#edges = {
      rows: { pool: new BandPool({ width: width + 2 * OVERHANG, height: THICKNESS }, this.#plane, options) },
      columns: { pool: new BandPool({ width: THICKNESS, height: height + 2 * OVERHANG }, this.#plane, options) },
    };
  }

  /** The one ordinary canvas that it consists of, if so. */
  get soleCanvas(): Layer | undefined {
    return !this.#plane.parentNode && this.#first.context.canvas === this.#first.element ? this.#first : undefined;
  }

  /** Returns false if it is not one canvas that suits the picture. */
  update(picture: Picture, dirty: Rect): boolean {
    const { x, y } = this.#windowOf(picture);
    if (!this.soleCanvas || !sameSize(this.#first.rect, picture.viewport) || x !== 0 || y !== 0) return false;
    this.#put(picture, dirty, this.#first);
    return true;
  }

  /** Returns false if it is in too many pieces. */
  pan(picture: Picture, from: Point): boolean {
    if (this.#closed.length >= MAX_PATCHES) return false;
    if (!this.#plane.parentNode) {
      this.#first.element.style.willChange = 'transform';
      this.#options.parent.append(this.#plane);
    }
    const visible = this.#windowOf(picture);
    const strips = uncovered(visible, from, picture.scroll).map((strip) => translate(strip, visible.x, visible.y));
    for (const strip of strips) this.#makeRoom(picture, strip, visible);
    for (const { open } of Object.values(this.#edges)) {
      if (!open) continue;
      open.live = intersect(open.rect, visible);
      for (const strip of strips) this.#put(picture, intersect(strip, open.rect), open);
    }
    this.#trim(visible);
    const transform = `translate(${deviceLength(-visible.x)}, ${deviceLength(-visible.y)})`;
    for (const { style } of [this.#plane, this.#first.element]) style.transform = transform;
    return true;
  }

  dispose(): void {
    for (const { open, pool } of Object.values(this.#edges)) {
      if (open) discard(open);
      pool.dispose();
    }
    for (const patch of this.#closed) discard(patch);
    this.#plane.remove();
  }

  #windowOf({ viewport, scroll }: Picture): Rect {
    return translate(rectOf(viewport), scroll.x - this.#origin.x, scroll.y - this.#origin.y);
  }

  /** Sees that an open band holds the strip, or else draws it on a canvas of its own. */
  #makeRoom(picture: Picture, strip: Rect, visible: Rect): void {
    const isRow = strip.width === visible.width;
    const edge = this.#edges[isRow ? 'rows' : 'columns'];
    if (edge.open && sameSize(intersect(strip, edge.open.rect), strip)) return;
    if (edge.open) this.#close(edge.open);

    // Bands overlap, so translucent ones would be blended twice.
    const suitsBand = this.#options.opaque && (isRow ? strip.height : strip.width) <= THICKNESS;
    const band = suitsBand ? edge.pool.take() : undefined;
    const outwards = (start: number, length: number, first: number): number =>
      start === first ? start + length - THICKNESS : start;
    const corner = isRow
      ? { x: visible.x - OVERHANG, y: outwards(strip.y, strip.height, visible.y) }
      : { x: outwards(strip.x, strip.width, visible.x), y: visible.y - OVERHANG };
    edge.open = band && place({ ...band, rect: { ...corner, ...edge.pool.size }, live: strip, pool: edge.pool });
    if (!band) this.#closed.push(this.#paint(picture, strip, this.#plane));
  }

  #close(band: Patch): void {
    clipToLive(band);
    this.#closed.push(band);
  }

  #trim(visible: Rect): void {
    for (const patch of this.#closed) {
      patch.live = intersect(patch.live, visible);
      if (!isEmpty(patch.live)) {
        if (!this.#options.opaque) clipToLive(patch);
      } else if (patch.pool) patch.pool.giveBack(patch);
      else discard(patch);
    }
    this.#closed = this.#closed.filter(({ live }) => !isEmpty(live));
  }

  #paint(picture: Picture, rect: Rect, parent: HTMLElement): Patch {
    const patch = place({ ...createLayer('ordinary', rect, this.#options), rect, live: rect });
    // A layer of its own is never painted again. That suits a strip, but would blur a whole picture that is scaled.
    if (parent === this.#plane) patch.element.style.willChange = 'transform';
    this.#put(picture, rect, patch);
    parent.append(patch.element);
    return patch;
  }

  #put(picture: Picture, rect: Rect, patch: Patch): void {
    const { x, y } = this.#windowOf(picture);
    if (isEmpty(rect)) return;
    putPixels(picture, translate(rect, -x, -y), this.#options.opaque, [patch.context], translate(patch.rect, -x, -y));
  }
}

function place(patch: Patch): Patch {
  Object.assign(patch.element.style, { left: deviceLength(patch.rect.x), top: deviceLength(patch.rect.y), clip: '' });
  return patch;
}

const clipToLive = (patch: Patch): void => clipLayer(patch, translate(patch.live, -patch.rect.x, -patch.rect.y));
