import type { FrameSource, Picture } from './frame-source.ts';

export interface PumpClient {
  /** Sends this display frame's commands. Returns true if there will be more. */
  tick(now: number): boolean;
  /** Whether commands have been sent that no frame has answered yet. */
  awaitsAnswer(): boolean;
  present(picture: Picture, source: FrameSource, isFirst: boolean): void;
  /** A frame was lost to a damaged control block. */
  lostFrame(): void;
}

/**
 * Decides when frames are presented. An answer to commands is presented the moment it arrives, usually within the
 * display frame of its input; commands go out once a display frame, so that needs no brake. Frames that the renderer
 * draws of its own accord get one turn a display frame. A hidden page has no display frames, so its renderer runs out
 * of buffers and rests. With nothing to do, nothing is scheduled.
 */
export class FramePump {
  readonly #client: PumpClient;
  #newest?: FrameSource;
  /** Stays open until another's frame replaces its picture, so that the picture can be read and redrawn. */
  #shown?: FrameSource;
  #hasPresented = false;
  #scheduled = 0;

  constructor(client: PumpClient) {
    this.#client = client;
  }

  setSource(source: FrameSource | undefined): void {
    if (this.#newest !== this.#shown) this.#newest?.close();
    this.#newest = source;
  }

  schedule(): void {
    this.#scheduled ||= requestAnimationFrame(this.#tick);
  }

  onFrame(): void {
    if (!this.#hasPresented || this.#client.awaitsAnswer()) this.#present();
    if (this.#hasPresented) this.schedule();
  }

  dispose(): void {
    cancelAnimationFrame(this.#scheduled);
    this.setSource(undefined);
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
    const source = this.#newest;
    if (!source?.hasFrame) return;
    const [picture, previous] = [source.take(), this.#shown];
    try {
      if (!picture) {
        this.#client.lostFrame();
        return;
      }
      this.#hasPresented = true;
      this.#shown = source;
      this.#client.present(picture, source, source !== previous);
    } finally {
      source.finish();
      if (previous !== this.#shown) previous?.close();
    }
  }
}
