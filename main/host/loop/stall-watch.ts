/** A call into a renderer that lasts longer than this is reported as a stall. */
const STALL_MS = 3000;
const INTERVAL_MS = 500;

export interface StallListener {
  /** Asks the loop for `onElapsed`. */
  probe(): void;
  stall(stalled: boolean): void;
  /** Called again and again while a call lasts, unless it draws for an export, which may take any time. */
  lasting(milliseconds: number): void;
}

/** Watches for calls that do not return. It runs only while the renderer is at work, so an idle canvas has no timer. */
export class StallWatch {
  #timer?: NodeJS.Timeout;
  #isStalled = false;
  /** A process that is frozen as a whole answers no probe. */
  #unanswered = 0;

  constructor(private readonly listener: StallListener) {}

  onBusy(): void {
    this.#timer ??= setInterval(() => {
      if (this.#unanswered > 0) this.#judge(this.#unanswered * INTERVAL_MS);
      this.#unanswered++;
      this.listener.probe();
    }, INTERVAL_MS).unref();
  }

  /** Undefined when the loop is idle. */
  onElapsed(milliseconds: number | undefined, isExport: boolean): void {
    this.#unanswered = 0;
    if (milliseconds === undefined) this.stop();
    this.#judge(milliseconds ?? 0, isExport);
  }

  onFrame(): void {
    this.#judge(0);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #judge(milliseconds: number, isExport = false): void {
    const isStalled = milliseconds > STALL_MS;
    if (isStalled !== this.#isStalled) this.listener.stall(isStalled);
    this.#isStalled = isStalled;
    if (milliseconds > 0 && !isExport) this.listener.lasting(milliseconds);
  }
}
