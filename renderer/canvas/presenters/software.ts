import { rectOf } from '../../../common/geometry.ts';
import { DirectCanvas } from './direct-canvas.ts';
import { Patchwork } from './patchwork.ts';
import type { Change, Picture, Presenter, PresenterOptions } from './presenter.ts';

/** Going back to the direct canvas means a new one, so it waits for this many frames in a row that would suit it. */
const CALM_FRAMES = 8;

/**
 * Draws without a GPU. Whole frames are fastest on the direct canvas. But its pixels reach the screen apart from the
 * page's layout, so whatever must change together with a transform goes on the patchwork.
 */
export class SoftwarePresenter implements Presenter {
  readonly kind = 'software';
  readonly #plane = document.createElement('div');
  readonly #direct: DirectCanvas;
  readonly #patchwork: Patchwork;
  #calmFrames = 0;

  constructor(options: PresenterOptions) {
    this.#plane.style.cssText = 'position: absolute; left: 0; top: 0';
    this.#direct = new DirectCanvas(this.#plane, options);
    this.#patchwork = new Patchwork(this.#plane, options);
    options.parent.append(this.#plane);
  }

  draw(picture: Picture, { dirty, panFrom, isMoving }: Change): void {
    const [direct, patchwork] = [this.#direct, this.#patchwork];
    const isCalm = !isMoving && !panFrom && picture.scroll.x === 0 && picture.scroll.y === 0;
    this.#calmFrames = isCalm ? this.#calmFrames + 1 : 0;
    if (isCalm && patchwork.isEmpty) {
      direct.draw(picture, dirty);
      return;
    }
    const shown = panFrom && direct.surrender();
    if (shown) patchwork.adopt(shown, picture, panFrom);
    direct.dispose();
    if (panFrom && !patchwork.isEmpty) patchwork.pan(picture, panFrom);
    else patchwork.cover(picture, dirty);
    if (this.#calmFrames < CALM_FRAMES) return;
    direct.takeOver(patchwork.surrender(), picture.viewport);
    direct.draw(picture, rectOf(picture.viewport));
  }

  dispose(): void {
    this.#direct.dispose();
    this.#patchwork.dispose();
    this.#plane.remove();
  }
}
