import type { CanvasMetrics, ViewCommand } from '../../common/commands.ts';
import { messageOf } from '../../common/errors.ts';
import { type Point, type Rect, rectOf } from '../../common/geometry.ts';
import { DEFAULT_FORMAT } from '../../common/pixel-format.ts';
import type { Command, SurfaceOffer } from '../../common/protocol.ts';
import { DEFAULT_BUFFER_COUNT } from '../../common/surface-layout.ts';
import { toWorld, type View } from '../../common/view.ts';
import { GestureManager } from '../gestures/manager.ts';
import type { CanvasOptions, CanvasStatus, PresentedFrame } from './canvas-types.ts';
import { watchMetrics } from './device-pixels.ts';
import { FramePump } from './frame-pump.ts';
import type { FrameSource, Picture } from './frame-source.ts';
import { Link } from './link.ts';
import { PixelView, type Rgba } from './pixel-view.ts';

/** Beneath the parent's other children, positioned or not, and above its background. */
const SURFACE_STYLE =
  'position: absolute; inset: 0; z-index: -1; overflow: clip; direction: ltr; writing-mode: initial';

/** Shows a native renderer in an element, which must be positioned and have a size that its contents do not decide. */
export class CanvasController {
  /** The frame on screen. */
  frame?: PresentedFrame;
  status: CanvasStatus = { phase: 'starting' };

  readonly #element = document.createElement('div');
  readonly #lifetime = new AbortController();
  readonly #view: PixelView;
  readonly #gestures: GestureManager;
  readonly #pump = new FramePump({
    tick: (now) => this.#tick(now),
    awaitsAnswer: () => this.#link?.queue.awaitsAnswer ?? false,
    present: (picture, source, isFirst) => this.#present(picture, source, isFirst),
    lostFrame: () => this.#enqueue({ type: 'redraw' }),
  });
  #options: CanvasOptions;
  #link?: Link;
  #metrics?: CanvasMetrics;

  constructor(parent: HTMLElement, options: CanvasOptions) {
    const { signal } = this.#lifetime;
    this.#options = options;
    this.#element.style.cssText = SURFACE_STYLE;
    parent.style.isolation = 'isolate';
    parent.prepend(this.#element);
    this.#view = new PixelView(this.#element, {
      presenter: options.presenter,
      onPresenter: (presenter) => this.#setStatus({ presenter }),
    });
    this.#gestures = new GestureManager(this.#element, parent, (command, time) => this.#enqueue(command, time), signal);
    this.#gestures.configure(options);
    watchMetrics(this.#element, (metrics) => this.#resize(metrics), signal);
    this.restart();
  }

  /** Replaces all the options. */
  setOptions(options: CanvasOptions): void {
    const before = this.#options;
    const changed = (...keys: (keyof CanvasOptions)[]): boolean => keys.some((key) => options[key] !== before[key]);
    this.#options = options;
    this.#gestures.configure(options);
    this.#view.configure({ presenter: options.presenter });
    if (changed('renderer', 'viewKey')) this.restart();
    else if (changed('transport', 'bufferCount', 'pixelFormat')) this.#configure();
  }

  /** Makes a new instance of the renderer, as after a stall. The old picture stays until the first new frame. */
  restart(): void {
    if (this.#lifetime.signal.aborted) return;
    this.#disconnect();
    this.#setStatus({ phase: 'starting', error: undefined });
    try {
      this.#link = new Link(this.#options.renderer, this.#options.viewKey, {
        source: (source) => this.#pump.setSource(source),
        frame: () => this.#pump.onFrame(),
        stalled: (stalled) => this.#setStalled(stalled),
        blank: () => this.#view.reset(),
        error: (message, isOver) => this.#fail(message, isOver),
      });
    } catch (error) {
      this.#fail(messageOf(error));
    }
    this.#configure();
    if (this.#metrics) this.#resize(this.#metrics);
  }

  /** Changes the view. Distances and anchors are in device pixels. */
  command(command: ViewCommand): void {
    this.#gestures.stopGliding();
    this.#enqueue(structuredClone(command)); // What cannot be sent fails here, and not with the whole batch.
  }

  setView(view: Partial<View>): void {
    this.command({ type: 'view', view: { ...view } });
  }

  fit(): void {
    this.command({ type: 'fit' });
  }

  /** Passes an application-defined command to the renderer. */
  send(name: string, data: string | Uint8Array = ''): void {
    this.#enqueue({ type: 'custom', name: String(name), data: typeof data === 'string' ? data : new Uint8Array(data) });
  }

  /** The device pixel under a mouse or pointer event, and the world point at its centre, if the frame covers it. */
  locate({ clientX, clientY }: { clientX: number; clientY: number }): { pixel: Point; world: Point } | undefined {
    const { left, top } = this.#element.getBoundingClientRect();
    const [x, y] = [Math.floor((clientX - left) * devicePixelRatio), Math.floor((clientY - top) * devicePixelRatio)];
    const { frame } = this;
    if (!frame || x < 0 || y < 0 || x >= frame.width || y >= frame.height) return undefined;
    return { pixel: { x, y }, world: toWorld(frame.view, frame, { x: x + 0.5, y: y + 0.5 }) };
  }

  readPixel(x: number, y: number): Rgba {
    return this.#view.readPixel(x, y);
  }

  readRegion(rect?: Rect): ImageData {
    return this.#view.readRegion(rect);
  }

  toBlob(rect?: Rect): Promise<Blob> {
    return this.#view.toBlob(rect);
  }

  dispose(): void {
    if (this.#lifetime.signal.aborted) return;
    this.#lifetime.abort();
    this.#disconnect();
    this.#view.dispose();
    this.#pump.dispose();
    this.#element.remove();
  }

  #disconnect(): void {
    this.#gestures.stopGliding();
    this.#link?.close();
    this.#link = undefined;
    this.#pump.setSource(undefined);
  }

  #enqueue(command: Command, time = performance.now()): void {
    if (!this.#link) return;
    this.#link.queue.push(command, time);
    this.#pump.schedule();
  }

  #configure(): void {
    const { transport = 'auto', bufferCount = DEFAULT_BUFFER_COUNT, pixelFormat = DEFAULT_FORMAT } = this.#options;
    if (!this.#link) return;
    this.#enqueue({ type: 'configure', transport: this.#link.chooseTransport(transport), bufferCount, pixelFormat });
  }

  #resize(metrics: CanvasMetrics): void {
    this.#metrics = metrics;
    this.#enqueue({ type: 'resize', ...metrics });
  }

  #tick(now: number): boolean {
    this.#gestures.advance(now);
    this.#link?.flush();
    return this.#link?.queue.isEmpty === false;
  }

  #present({ frame, pixels, viewport }: Picture, { offer }: FrameSource, isFirst: boolean): void {
    const link = this.#link;
    const start = performance.now();
    try {
      if (isFirst) this.#view.configure({ opaque: link?.info?.opaque });
      this.#view.flip(pixels, viewport, isFirst ? rectOf(frame) : frame.dirty);
    } catch (error) {
      this.#fail(messageOf(error));
      return;
    }
    const end = performance.now();
    const inputTime = link?.queue.answer(frame.serial);
    this.frame = {
      ...frame,
      renderTime: frame.finishedAt - frame.startedAt,
      presentTime: end - start,
      latency: inputTime === undefined ? undefined : end - inputTime,
    };
    if (link) this.#noteShown(link, frame.number, isFirst ? offer : undefined);
    this.#options.onFrame?.(this.frame);
  }

  #noteShown(link: Link, frameNumber: number, newOffer: SurfaceOffer | undefined): void {
    const { phase } = this.status;
    link.lastShown = frameNumber;
    const change: Partial<CanvasStatus> = {};
    if (phase === 'starting' || (phase === 'failed' && frameNumber > link.failedAfter)) {
      Object.assign(change, { phase: 'running', error: undefined });
    }
    if (newOffer) {
      const { transport: kind, layout, pixelFormat } = newOffer;
      const transport = { kind, reason: link.explainTransport(kind, this.#options.transport ?? 'auto') };
      Object.assign(change, { info: link.info, transport, layout, pixelFormat });
    }
    if (change.phase || newOffer) this.#setStatus(change);
  }

  #setStalled(stalled: boolean): void {
    if (stalled) this.#setStatus({ phase: 'stalled' });
    else if (this.status.phase === 'stalled') this.#setStatus({ phase: this.frame ? 'running' : 'starting' });
  }

  #fail(message: string, isOver = false): void {
    if (!isOver) this.#setStatus({ phase: 'failed', error: message });
    (this.#options.onError ?? console.error)(new Error(message));
  }

  #setStatus(change: Partial<CanvasStatus>): void {
    this.status = { ...this.status, ...change };
    this.#options.onStatus?.(this.status);
  }
}
