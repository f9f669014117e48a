import type { Frame } from '../../common/control-block.ts';
import { rectOf } from '../../common/geometry.ts';
import { checkFormat, DEFAULT_FORMAT, type PixelFormat } from '../../common/pixel-format.ts';
import type { RendererInfo } from '../../common/renderer-info.ts';
import { BUFFER_COUNTS, type BufferCount, DEFAULT_BUFFER_COUNT } from '../../common/surface-layout.ts';
import { pin, type View } from '../../common/view.ts';
import { Engine, type Framing } from './engine.ts';
import { RenderThread } from './render-thread.ts';
import { builtInScene, type RendererSource } from './renderer-source.ts';
import { checkView } from './validation.ts';

interface PendingRender {
  resolve(buffer: number): void;
  reject(error: Error): void;
}

/** A renderer driven by code, with no window: for exports, tests and plain Node. It draws on a thread of its own. */
export class NativeRenderer {
  readonly #source: RendererSource;
  #thread?: RenderThread;
  #starting?: Promise<RendererInfo>;
  #engine?: Engine;
  #frame?: Frame;
  #serial = 0;
  #unreported?: Error;
  #pending: PendingRender[] = [];

  constructor(source: RendererSource = builtInScene('tiles')) {
    this.#source = source;
  }

  /** Loads and creates the renderer. Does nothing more if that is done, and may be called again after `dispose`. */
  init(): Promise<RendererInfo> {
    this.#starting ??= this.#start();
    return this.#starting;
  }

  /** Rejects unfinished renders and frees everything. It does not wait long for a renderer that has hung. */
  async dispose(): Promise<void> {
    const thread = this.#thread;
    this.#rejectPending(new Error('The renderer was disposed of'));
    this.#engine?.dropSurface();
    this.#thread = this.#starting = this.#engine = this.#frame = this.#unreported = undefined;
    await thread?.stop();
  }

  /** Sets the size in pixels. On a later call the top-left point stays still. */
  createCanvas(
    width: number,
    height: number,
    bufferCount: BufferCount = DEFAULT_BUFFER_COUNT,
    pixelFormat: PixelFormat = this.#running().info.format ?? DEFAULT_FORMAT,
  ): void {
    const engine = this.#running();
    checkFormat(pixelFormat);
    if (!BUFFER_COUNTS.includes(bufferCount))
      throw new RangeError(`A canvas has 1, 2 or 3 buffers, not ${bufferCount}`);
    if ((engine.info.format ?? pixelFormat) !== pixelFormat) {
      throw new TypeError(`This renderer draws only ${engine.info.format}, not ${pixelFormat}`);
    }
    engine.resize({ width, height, scale: 1 });
    this.#frame = undefined;
    try {
      engine.provideSurface(bufferCount, pixelFormat);
    } catch (error) {
      this.#rejectPending(error as Error);
      throw error;
    }
    if (this.#pending.length > 0) this.#request();
  }

  get view(): View {
    return this.#framing().view;
  }

  /** The frame that the last `render` gave. */
  get frame(): Frame | undefined {
    return this.#frame;
  }

  /** Puts the world point in the canvas's top-left corner. */
  moveTo(x: number, y: number): void {
    checkView({ x, y });
    const { view, metrics } = this.#framing();
    this.setView(pin(view, metrics, { x, y }, { x: 0, y: 0 }));
  }

  setView(view: Partial<View>): void {
    checkView(view);
    this.#running().apply({ type: 'view', view });
  }

  fit(): void {
    this.#running().apply({ type: 'fit' });
  }

  /** Passes a command to the renderer, which gets it before the next frame. If it fails, so does the next `render`. */
  send(name: string, data: string | Uint8Array = ''): void {
    this.#running().send(name, data);
    this.#thread?.loop.wake();
  }

  /**
   * Draws the current view at full quality and gives the index of the buffer drawn, which is then left alone until
   * the next call. Calls that overlap share the newest frame.
   */
  async render(): Promise<number> {
    if (!this.#running().surface) throw new Error('Call createCanvas() first');
    const failure = this.#unreported;
    this.#unreported = undefined;
    if (failure) throw failure;
    this.#request();
    this.#thread?.loop.keepAlive(true);
    return new Promise((resolve, reject) => this.#pending.push({ resolve, reject }));
  }

  /** A copy of the last rendered frame: tightly packed rows in the canvas's pixel format. */
  readPixels(): Uint8Array {
    const { surface } = this.#running();
    if (!surface || !this.#frame) throw new Error('There is no frame to read: await render() first');
    return surface.read(this.#frame.buffer, rectOf(this.#frame));
  }

  async #start(): Promise<RendererInfo> {
    let thread: RenderThread | undefined;
    try {
      checkView(this.#source.view ?? {});
      thread = this.#thread = new RenderThread(this.#source, {
        frame: () => this.#collect(),
        failure: (error) => this.#fail(error),
        stall: () => {},
      });
      const info = await thread.started;
      if (thread !== this.#thread) throw new Error('The renderer was disposed of');
      this.#engine = new Engine(thread, info);
      this.#engine.apply({ type: 'view', view: this.#source.view ?? {} });
      return info;
    } catch (error) {
      await thread?.stop();
      if (thread === this.#thread) this.#thread = this.#starting = undefined;
      throw error;
    }
  }

  #request(): void {
    this.#running().requestFrame(++this.#serial, { final: true });
    this.#makeRoom();
  }

  /** Clears away frames that the renderer drew of its own accord, and frees the buffer of a chain of one. */
  #makeRoom(): void {
    const surface = this.#engine?.surface;
    if (surface?.layout.bufferCount === 1) {
      this.#frame = undefined;
      surface.native.release();
    }
    queueMicrotask(() => this.#collect());
  }

  #collect(): void {
    const surface = this.#engine?.surface;
    if (!surface || this.#pending.length === 0) return;
    const frame = surface.take();
    this.#thread?.loop.wake();
    if (!frame) return;
    this.#frame = frame;
    if (frame.serial < this.#serial) {
      this.#makeRoom();
      return;
    }
    this.#thread?.loop.keepAlive(false);
    for (const { resolve } of this.#pending.splice(0)) resolve(frame.buffer);
  }

  #fail(error: Error): void {
    if (this.#pending.length === 0) this.#unreported ??= error;
    this.#rejectPending(error);
  }

  #rejectPending(error: Error): void {
    this.#thread?.loop.keepAlive(false);
    for (const { reject } of this.#pending.splice(0)) reject(error);
  }

  #running(): Engine {
    if (!this.#engine) throw new Error('The renderer is not running: await init() first');
    return this.#engine;
  }

  #framing(): Framing {
    const { framing } = this.#running();
    if (!framing) throw new Error('Call createCanvas() first');
    return framing;
  }
}
