import { applyCommand, type CanvasMetrics, type ViewCommand } from '../../common/commands.ts';
import type { PixelFormat } from '../../common/pixel-format.ts';
import { homeView, type RendererInfo } from '../../common/renderer-info.ts';
import { type BufferCount, checkCanvasSize, steppedSize, suitsSize } from '../../common/surface-layout.ts';
import { resize, toTransform, type View } from '../../common/view.ts';
import type { RenderThread } from './render-thread.ts';
import { Surface } from './surface.ts';

/** A view together with the canvas that it was seen on. */
export interface Framing {
  view: View;
  metrics: CanvasMetrics;
}

/**
 * A running renderer with its view and its surface. Commands change the view at once and frames are asked for by
 * view, so however slow the renderer is, nothing queues and no distance is lost.
 */
export class Engine {
  /** Undefined until the first resize. */
  framing?: Framing;
  surface?: Surface;

  readonly #thread: RenderThread;
  /** What has been asked of the view before there was a size to apply it to. */
  readonly #early: ViewCommand[] = [];

  constructor(
    thread: RenderThread,
    readonly info: RendererInfo,
  ) {
    this.#thread = thread;
  }

  resize({ width, height, scale }: CanvasMetrics): void {
    const metrics = { width, height, scale };
    checkCanvasSize(metrics);
    const old = this.framing;
    const view = old
      ? resize(old.view, old.metrics, metrics, scale / old.metrics.scale)
      : homeView(this.info, metrics, scale);
    this.framing = { view, metrics };
    for (const command of this.#early.splice(0)) this.apply(command);
  }

  apply(command: ViewCommand): void {
    if (this.framing) {
      const { view, metrics } = this.framing;
      this.framing = { view: applyCommand(view, command, metrics, this.info), metrics };
    } else if (command.type === 'view' || command.type === 'fit') {
      // Relative commands mean nothing on a canvas that nobody has seen. Of the others, a few suffice.
      if (this.#early.push(command) > 16) this.#early.shift();
    }
  }

  /** Makes sure that the surface suits the size and these settings. Returns true if it is a new one. */
  provideSurface(
    bufferCount: BufferCount,
    pixelFormat: PixelFormat,
    bytesLeft = () => Number.POSITIVE_INFINITY,
  ): boolean {
    if (!this.framing) return false;
    const { metrics } = this.framing;
    const { layout, pixelFormat: format } = this.surface ?? {};
    if (layout?.bufferCount === bufferCount && format === pixelFormat && suitsSize(layout, metrics)) return false;
    this.dropSurface();
    this.surface = new Surface({ ...steppedSize(metrics), bufferCount }, pixelFormat, bytesLeft());
    return true;
  }

  dropSurface(): void {
    if (!this.surface) return;
    this.#thread.loop.pause(); // Or the loop's last request would keep it mapped.
    this.surface.native.close();
    this.surface = undefined;
  }

  requestFrame(serial: number, { final = false, redrawAll = false } = {}): void {
    if (!this.framing || !this.surface) return;
    const { view, metrics } = this.framing;
    const toWorld = toTransform(view, metrics);
    this.#thread.loop.request({ surface: this.surface.native, ...metrics, view, toWorld, serial, final, redrawAll });
  }

  send(name: string, data: string | Uint8Array): void {
    this.#thread.loop.command(name, typeof data === 'string' ? Buffer.from(data) : data);
  }
}
