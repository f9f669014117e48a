import { statSync } from 'node:fs';
import path from 'node:path';
import type { LoopEvent, NativeInfo, NativeLoop } from '../../common/addon.ts';
import { PIXEL_FORMATS } from '../../common/pixel-format.ts';
import type { RendererInfo } from '../../common/renderer-info.ts';
import { loadAddon, unpackedPath } from './files.ts';
import type { RendererSource } from './renderer-source.ts';

/** A call into a renderer that lasts longer than this is reported as a stall. */
const STALL_MS = 3000;
const WATCH_INTERVAL_MS = 500;

/** How long `stop` waits for a renderer before leaving its thread behind. */
const STOP_PATIENCE_MS = 2000;

const INFO_FLAGS = { opaque: 1, corner: 2, unenlarged: 4 };
const DEFAULT_ZOOM_RANGE = 1024;

export interface ThreadListener {
  frame(): void;
  failure(error: Error): void;
  stall(stalled: boolean): void;
}

function describe({ flags, format, x, y, width, height, minZoom, maxZoom }: NativeInfo): RendererInfo {
  if (format > PIXEL_FORMATS.length) throw new Error(`it asks for the unknown pixel format ${format}`);
  if (![x, y, width, height, minZoom, maxZoom].every(Number.isFinite)) {
    throw new Error('its bounds or zoom limits are not finite');
  }
  return {
    opaque: (flags & INFO_FLAGS.opaque) !== 0,
    format: PIXEL_FORMATS[format - 1],
    bounds: { x, y, width, height },
    start: flags & INFO_FLAGS.corner ? 'corner' : flags & INFO_FLAGS.unenlarged ? 'unenlarged' : 'fit',
    minZoom: minZoom > 0 ? minZoom : 1 / DEFAULT_ZOOM_RANGE ** 2,
    maxZoom: maxZoom > 0 ? maxZoom : DEFAULT_ZOOM_RANGE ** 2,
  };
}

/** The life of one native render loop: its start, its end, and a watch on calls that do not return. */
export class RenderThread {
  readonly loop: NativeLoop;
  /** Rejects if the renderer cannot be loaded or created, or is stopped first. */
  readonly started: Promise<RendererInfo>;
  /** The number of the last finished frame. */
  frames = 0;

  readonly #library: string;
  readonly #listener: ThreadListener;
  #starting?: { resolve(info: RendererInfo): void; reject(error: Error): void };
  #stopping?: Promise<void>;
  #onStopped?: () => void;
  #hasEnded = false;
  #watch?: NodeJS.Timeout;
  #isStalled = false;

  constructor({ library, argument = '' }: RendererSource, listener: ThreadListener) {
    this.#library = unpackedPath(path.resolve(library));
    this.#listener = listener;
    const stats = statSync(this.#library, { throwIfNoEntry: false });
    if (!stats?.isFile()) throw this.#startError(stats ? 'it is not a file' : 'there is no such file');
    this.started = new Promise((resolve, reject) => {
      this.#starting = { resolve, reject };
    });
    this.loop = new (loadAddon().Loop)(this.#library, argument, (...event) => this.#handle(event));
  }

  stop(): Promise<void> {
    this.#stopping ??= new Promise((resolve) => {
      clearInterval(this.#watch);
      this.#failToStart('it was disposed of first');
      if (this.#hasEnded) return resolve();
      // The timer keeps the process alive until the renderer is destroyed, but not for a renderer that never is.
      const patience = setTimeout(resolve, STOP_PATIENCE_MS);
      this.#onStopped = () => {
        clearTimeout(patience);
        resolve();
      };
      this.loop.keepAlive(false);
      this.loop.stop();
    });
    return this.#stopping;
  }

  #handle([kind, detail]: LoopEvent): void {
    if (kind === 'stopped') {
      this.#hasEnded = true;
      clearInterval(this.#watch);
      this.loop.close();
      this.#onStopped?.();
    } else if (this.#stopping) {
      return;
    } else if (kind === 'created') {
      this.#finishStarting(detail);
    } else if (kind === 'busy') {
      this.#watch ??= setInterval(() => this.#checkForStall(), WATCH_INTERVAL_MS).unref();
    } else if (kind === 'frame') {
      this.frames++;
      this.#setStalled(false);
      this.#listener.frame();
    } else if (this.#starting) {
      this.#failToStart(detail);
    } else {
      this.#listener.failure(new Error(`The renderer failed: ${detail}`));
    }
  }

  #finishStarting(info: NativeInfo): void {
    try {
      this.#starting?.resolve(describe(info));
      this.#starting = undefined;
      this.loop.keepAlive(false);
    } catch (error) {
      this.#failToStart((error as Error).message);
    }
  }

  #failToStart(cause: string): void {
    this.#starting?.reject(this.#startError(cause.replace(`${this.#library}: `, '')));
    this.#starting = undefined;
  }

  #startError(cause: string): Error {
    return new Error(`Cannot start the renderer ${this.#library}: ${cause}`);
  }

  /** Runs only while the renderer is at work, so that an idle canvas has no timer. */
  #checkForStall(): void {
    const busyMs = this.loop.busyFor();
    if (busyMs === undefined) {
      clearInterval(this.#watch);
      this.#watch = undefined;
    }
    this.#setStalled((busyMs ?? 0) > STALL_MS);
  }

  #setStalled(stalled: boolean): void {
    if (stalled === this.#isStalled) return;
    this.#isStalled = stalled;
    this.#listener.stall(stalled);
  }
}
