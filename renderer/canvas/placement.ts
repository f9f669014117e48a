import { isEmpty, type Point, type Size, sameSize } from '../../common/geometry.ts';
import { type FitMode, fit } from '../../common/view.ts';
import { watchMetrics } from './device-pixels.ts';
import { deviceLength } from './presenters/presenter.ts';

/** Gives a picture's element a CSS transform, which costs no drawing: to fit a box, or to follow a newer view. */
export class Placement {
  #fit?: FitMode;
  #isCrisp = false;
  #watching?: AbortController;
  #box: Size = { width: 0, height: 0 };
  #picture: Size = { width: 0, height: 0 };
  #displacement?: (point: Point) => Point;
  #wasDisplaced = false;

  constructor(
    private readonly element: HTMLElement,
    private readonly parent: HTMLElement,
  ) {}

  configure({ fit: mode, crisp = false }: { fit?: FitMode; crisp?: boolean }): void {
    if (mode === this.#fit && crisp === this.#isCrisp) return;
    this.dispose();
    this.#fit = mode;
    this.#isCrisp = crisp;
    this.#apply();
    if (!mode) return;
    this.#watching = new AbortController();
    const resize = (box: Size): void => {
      this.#box = box;
      this.#apply();
    };
    watchMetrics(this.parent, resize, this.#watching.signal);
  }

  displace(map: ((point: Point) => Point) | undefined): void {
    if (!map && !this.#displacement) return;
    this.#displacement = map;
    this.#wasDisplaced = true;
    this.#apply();
  }

  /** Call before each drawing. Returns whether a transform is, or has just been, in force. */
  beginPicture(size: Size): boolean {
    const wasDisplaced = this.#wasDisplaced;
    this.#wasDisplaced = this.#displacement !== undefined;
    if (!sameSize(size, this.#picture)) {
      this.#picture = size;
      this.#apply();
    }
    return wasDisplaced || this.#fit !== undefined;
  }

  dispose(): void {
    this.#watching?.abort();
  }

  #fitted(): ((point: Point) => Point) | undefined {
    const [box, picture] = [this.#box, this.#picture];
    if (!this.#fit || isEmpty(box) || isEmpty(picture)) return undefined;
    const { x: left, y: top, zoom } = fit({ ...picture, x: 0, y: 0 }, box, 0, this.#fit);
    return ({ x, y }) => ({ x: (x - left) * zoom + box.width / 2, y: (y - top) * zoom + box.height / 2 });
  }

  #apply(): void {
    const { style } = this.element;
    const map = this.#displacement ?? this.#fitted();
    // When fitted it takes no room, so that it does not stretch the box.
    style.margin = this.#fit ? `0 ${deviceLength(-this.#picture.width)} ${deviceLength(-this.#picture.height)} 0` : '';
    if (!map) {
      Object.assign(style, { transform: '', imageRendering: 'pixelated' });
      return;
    }
    const [origin, right, down] = [map({ x: 0, y: 0 }), map({ x: 1, y: 0 }), map({ x: 0, y: 1 })];
    const axes = [right.x - origin.x, right.y - origin.y, down.x - origin.x, down.y - origin.y];
    const isShift = axes.every((value, i) => Math.abs(value - (i % 3 === 0 ? 1 : 0)) < 1e-9);
    style.transform = `translate(${deviceLength(origin.x)}, ${deviceLength(origin.y)}) matrix(${axes}, 0, 0)`;
    style.imageRendering = this.#isCrisp || isShift ? 'pixelated' : 'auto';
  }
}
