import type { FrameReceiver, ReceivedFrame } from './transports/receiver.ts';

export interface SchedulerClient {
  /** Sends this display frame's commands. Returns true if there will be more. */
  tick(now: number): boolean;
  /** Whether commands have been sent that no frame has answered yet. */
  awaitsAnswer(): boolean;
  present(received: ReceivedFrame, receiver: FrameReceiver, isFirst: boolean): void;
  /** A frame was lost to a damaged control block. */
  lostFrame(): void;
}

/**
 * Decides when frames are presented. An answer to commands is presented the moment it arrives, usually within the
 * display frame of its input; commands go out once a display frame, so that needs no brake. Frames that the renderer
 * draws of its own accord get one turn a display frame. A hidden page has no display frames, and a canvas out of view
 * gives no turns, so its renderer runs out of buffers and rests. With nothing to do, nothing is scheduled.
 */
export class FrameScheduler {
  readonly #client: SchedulerClient;
  #newest?: FrameReceiver;
  /** Stays open until another's frame replaces its picture, so that the picture can be read and redrawn. */
  #shown?: FrameReceiver;
  #hasPresented = false;
  #isInView = true;
  #scheduled = 0;

  constructor(client: SchedulerClient) {
    this.#client = client;
  }

  setReceiver(receiver: FrameReceiver | undefined): void {
    if (this.#newest !== this.#shown) this.#newest?.close();
    this.#newest = receiver;
  }

  schedule(): void {
    this.#scheduled ||= requestAnimationFrame(this.#tick);
  }

  setInView(isInView: boolean): void {
    this.#isInView = isInView;
    if (isInView) this.onFrame();
  }

  onFrame(): void {
    if (!this.#isInView && this.#newest === this.#shown && !this.#client.awaitsAnswer()) return;
    if (!this.#hasPresented || this.#client.awaitsAnswer()) this.#present();
    if (this.#hasPresented) this.schedule();
  }

  dispose(): void {
    cancelAnimationFrame(this.#scheduled);
    this.setReceiver(undefined);
    this.#shown?.close();
  }

  readonly #tick = (now: number): void => {
    this.#scheduled = 0;
    this.#hasPresented = false;
    if (this.#client.tick(now)) this.schedule();
    if (this.#newest?.hasFrame) this.onFrame();
    else this.#newest?.finish(); // Frees a single buffer that a damaged control block claims is in use.
  };

  #present(): void {
    const receiver = this.#newest;
    if (!receiver?.hasFrame) return;
    const [received, previous] = [receiver.take(), this.#shown];
    try {
      if (!received) {
        this.#client.lostFrame();
        return;
      }
      this.#hasPresented = true;
      this.#shown = receiver;
      this.#client.present(received, receiver, receiver !== previous);
    } finally {
      receiver.finish();
      if (previous !== this.#shown) previous?.close();
    }
  }
}
