import { boundingBox, intersect, isEmpty, isWithin, type Rect, rectOf, translate } from '../../common/geometry.ts';
import { MAX_SIDE } from '../../common/surface-layout.ts';
import type { PixelBuffer } from './pixel-buffer.ts';
import type { PresenterChoice, PresenterPreference } from './presenter-choice.ts';
import { Screen } from './screen.ts';
import { toStraightRgba } from './straight-rgba.ts';

export interface PixelViewOptions {
  presenter?: PresenterPreference;
  /** Promises that every alpha is 255, which saves blending. */
  opaque?: boolean;
  /** Called when the presenter is first chosen, and whenever another takes over. */
  onPresenter?(choice: PresenterChoice): void;
}

/** Straight, not premultiplied; 0 to 255. */
export type Rgba = [red: number, green: number, blue: number, alpha: number];

const NOTHING: Rect = { x: 0, y: 0, width: 0, height: 0 };

function checkWithin(rect: Rect, area: Rect | PixelBuffer, what: string): void {
  if (isEmpty(rect) || !isWithin(rect, area)) {
    const { x, y, width, height } = rect;
    throw new RangeError(
      `${what} ${width}x${height} at ${x},${y} is not whole pixels within ${area.width}x${area.height}`,
    );
  }
}

/**
 * Shows a rectangle of a PixelBuffer, its viewport, with one device pixel for each pixel. It redraws once a display
 * frame at most. It can be read but not written: what the reading methods return are copies.
 */
export class PixelView {
  readonly #screen = new Screen(() => this.#invalidate(this.#viewport));
  #options: PixelViewOptions = {};
  #source?: PixelBuffer;
  #viewport = NOTHING;
  /** Relative to the viewport. */
  #dirty = NOTHING;
  #unsubscribe?: () => void;
  #scheduled = 0;
  #isDisposed = false;

  constructor(parent: HTMLElement, options: PixelViewOptions = {}) {
    this.configure(options);
    parent.prepend(this.#screen.element);
  }

  get viewport(): Rect {
    return { ...this.#viewport };
  }

  configure(options: PixelViewOptions): void {
    this.#options = { ...this.#options, ...options };
    this.#screen.configure(this.#options.presenter ?? 'auto', this.#options.opaque ?? false);
  }

  /** Shows `viewport` of `source`, by default all of it, and follows its updates. */
  show(source: PixelBuffer, viewport: Rect = rectOf(source)): void {
    this.#moveTo(source, viewport);
    this.#invalidate(viewport);
  }

  /**
   * Like `show`, for a swap chain: it draws before it returns, and only `changed` (relative to the viewport), in which
   * the caller says that the new viewport differs from the old.
   */
  flip(source: PixelBuffer, viewport: Rect, changed: Rect): void {
    const { width, height } = this.#viewport;
    this.#moveTo(source, viewport);
    const isResized = width !== viewport.width || height !== viewport.height;
    this.#dirty = isResized ? rectOf(viewport) : boundingBox(this.#dirty, intersect(changed, rectOf(viewport)));
    this.#draw();
  }

  /** Makes a new canvas, for when the browser has dropped the old one's picture without saying so. */
  reset(): void {
    this.#screen.reset();
  }

  /** Coordinates are pixels from the viewport's corner. */
  readPixel(x: number, y: number): Rgba {
    return [...this.readRegion({ x, y, width: 1, height: 1 }).data] as Rgba;
  }

  readRegion(rect: Rect = rectOf(this.#viewport)): ImageData {
    if (!this.#source) throw new Error('The view shows nothing yet');
    checkWithin(rect, this.#viewport, 'The region');
    const image = new ImageData(rect.width, rect.height);
    toStraightRgba(this.#source, translate(rect, this.#viewport.x, this.#viewport.y), image.data, false);
    return image;
  }

  /** A PNG. */
  async toBlob(rect?: Rect): Promise<Blob> {
    const image = this.readRegion(rect);
    const canvas = new OffscreenCanvas(image.width, image.height);
    canvas.getContext('2d', { willReadFrequently: true })?.putImageData(image, 0, 0);
    return canvas.convertToBlob({ type: 'image/png' });
  }

  /** Calls that come after this do nothing. */
  dispose(): void {
    this.#isDisposed = true;
    cancelAnimationFrame(this.#scheduled);
    this.#unsubscribe?.();
    this.#source = undefined;
    this.#screen.dispose();
  }

  #moveTo(source: PixelBuffer, viewport: Rect): void {
    checkWithin(viewport, source, 'The viewport');
    if (Math.max(viewport.width, viewport.height) > MAX_SIDE) {
      throw new RangeError(
        `A viewport has at most ${MAX_SIDE} pixels a side, not ${viewport.width}x${viewport.height}`,
      );
    }
    this.#viewport = { x: viewport.x, y: viewport.y, width: viewport.width, height: viewport.height };
    this.#dirty = intersect(this.#dirty, rectOf(viewport));
    if (source === this.#source || this.#isDisposed) return;
    this.#source = source;
    this.#unsubscribe?.();
    this.#unsubscribe = source.subscribe((dirty) => this.#invalidate(dirty));
  }

  /** `rect` is in the source's coordinates. */
  #invalidate(rect: Rect): void {
    const visible = intersect(rect, this.#viewport);
    if (isEmpty(visible)) return;
    this.#dirty = boundingBox(this.#dirty, translate(visible, -this.#viewport.x, -this.#viewport.y));
    this.#scheduled ||= requestAnimationFrame(() => this.#draw());
  }

  #draw(): void {
    if (this.#scheduled) cancelAnimationFrame(this.#scheduled);
    const [dirty, before] = [this.#dirty, this.#screen.choice];
    this.#scheduled = 0;
    this.#dirty = NOTHING;
    if (!this.#source || isEmpty(dirty)) return;
    this.#screen.draw(this.#source, this.#viewport, dirty);
    const { choice } = this.#screen;
    if (choice && choice !== before) this.#options.onPresenter?.(choice);
  }
}
