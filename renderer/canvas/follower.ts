import type { Frame } from '../../common/control-block.ts';
import type { Aim } from '../../common/protocol.ts';
import { lookAlike } from '../../common/view.ts';

/**
 * A frame is late after this long. A renderer that keeps up, even at 4K without a GPU, is quicker, and its pictures
 * are never resampled.
 */
const PATIENCE_MS = 50;

/** Decides when the picture on screen is moved to a view that the renderer has not drawn yet. */
export class Follower {
  #aim?: Aim;
  #frame?: Frame;
  #isAhead = false;
  #timer?: number;

  /** `onChange` is called when `target` has changed for another reason than a new frame. */
  constructor(private readonly onChange: () => void) {}

  /** The view to show the frame in, if that is not its own. */
  get target(): Aim | undefined {
    return this.#isAhead ? this.#aim : undefined;
  }

  /** Undefined when there is nothing to follow. */
  aimAt(aim: Aim | undefined): void {
    const wasAhead = this.#isAhead;
    this.#aim = aim;
    // A renderer that was late with its last frame will be with the next.
    if (this.#frame && this.#frame.finishedAt - this.#frame.startedAt > PATIENCE_MS) this.#isAhead = true;
    this.#review();
    if (wasAhead || this.#isAhead) this.onChange();
  }

  /** Once ahead, the picture stays so until a frame has caught up, or it would jump back. */
  onFrame(frame: Frame): void {
    this.#frame = frame;
    this.#stopWaiting();
    this.#review();
  }

  /** For another renderer, whose views say nothing about the picture on screen. */
  reset(): void {
    this.#aim = this.#frame = undefined;
    this.#review();
  }

  #stopWaiting(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #review(): void {
    const [aim, frame] = [this.#aim, this.#frame];
    const isBehind = aim && frame && frame.serial <= aim.serial && !lookAlike(frame, aim);
    if (!isBehind) this.#isAhead = false;
    if (!isBehind || this.#isAhead) {
      this.#stopWaiting();
      return;
    }
    this.#timer ??= window.setTimeout(() => {
      this.#timer = undefined;
      this.#isAhead = true;
      this.onChange();
    }, PATIENCE_MS);
  }
}
