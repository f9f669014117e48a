import type { Size } from '../../../common/geometry.ts';
import { clipLayer, createLayer, discard, type Layer } from './layer.ts';
import type { PresenterOptions } from './presenter.ts';

/** By then a new canvas can show, and a used one has left the screen. */
const SETTLING_MS = 70;
const MOST_SPARES = 4;

/** Direct canvases of one size, kept hidden until they are needed, because a new one would come too late. */
export class BandPool {
  readonly #spares: { layer: Layer; readyAt: number }[] = [];

  constructor(
    readonly size: Size,
    private readonly parent: HTMLElement,
    private readonly options: PresenterOptions,
  ) {}

  /** Undefined if none is ready. Sees to it that one soon will be. */
  take(): Layer | undefined {
    const isReady = (this.#spares[0]?.readyAt ?? Number.POSITIVE_INFINITY) <= performance.now();
    const taken = isReady ? this.#spares.shift() : undefined;
    if (this.#spares.length === 0) {
      const layer = createLayer('direct', this.size, this.options);
      layer.context.fillRect(0, 0, 1, 1); // Its first frame is the slow one.
      this.parent.append(layer.element);
      this.giveBack(layer);
    }
    return taken?.layer;
  }

  giveBack(layer: Layer): void {
    clipLayer(layer, { x: 0, y: 0, width: 0, height: 0 });
    if (this.#spares.length === MOST_SPARES) discard(layer);
    else this.#spares.push({ layer, readyAt: performance.now() + SETTLING_MS });
  }

  dispose(): void {
    for (const { layer } of this.#spares.splice(0)) discard(layer);
  }
}
