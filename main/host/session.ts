import type { MessagePortMain } from 'electron';
import type { CanvasMetrics } from '../../common/commands.ts';
import { messageOf } from '../../common/errors.ts';
import { isEmpty } from '../../common/geometry.ts';
import { DEFAULT_FORMAT } from '../../common/pixel-format.ts';
import {
  type Command,
  type HostMessage,
  type PageMessage,
  type SurfaceLocation,
  type SurfaceSettings,
  TRANSPORTS,
} from '../../common/protocol.ts';
import { DEFAULT_BUFFER_COUNT, segmentBytes } from '../../common/surface-layout.ts';
import type { View } from '../../common/view.ts';
import { Engine, type Framing } from './engine.ts';
import { addonPath } from './files.ts';
import { FrameFeed } from './frame-feed.ts';
import { RenderThread } from './render-thread.ts';
import type { RendererSource } from './renderer-source.ts';
import { checkView, parseCommand, parsePageMessage } from './validation.ts';

/** Minutes of dragging on a canvas whose renderer is slow to start. */
const MAX_EARLY_COMMANDS = 16384;

/** A batch with this many bad commands is not worth reading on. */
const MAX_FAILURES = 8;

/** The main process's handle on one mounted canvas. */
export interface HostedCanvas {
  /** The renderer's name, and the canvas's `viewKey`. */
  readonly renderer: string;
  readonly viewKey: string | undefined;
  /** The newest view, drawn or not, with the canvas's size. Undefined until the canvas has had a size. */
  readonly framing: Framing | undefined;
  setView(view: Partial<View>): void;
  /** Passes a command to the renderer. */
  send(name: string, data?: string | Uint8Array): void;
}

export interface SessionOptions {
  renderer: string;
  viewKey: string | undefined;
  source: RendererSource;
  /** Where an earlier canvas with the same key left off. */
  resumeFrom: Framing | undefined;
  /** How much shared memory the window may still take. */
  bytesLeft(): number;
  onClose(): void;
}

/** Serves one canvas over its port. */
export class Session implements HostedCanvas {
  readonly renderer: string;
  readonly viewKey: string | undefined;

  readonly #port: MessagePortMain;
  readonly #options: SessionOptions;
  readonly #thread: RenderThread;
  /** Commands that came before the renderer had started. */
  readonly #early: unknown[] = [];
  #engine?: Engine;
  #feed?: FrameFeed;
  #settings: SurfaceSettings = { transport: 'port', bufferCount: DEFAULT_BUFFER_COUNT, pixelFormat: DEFAULT_FORMAT };
  #generation = 0;
  #serial = 0;
  #hasUsableSize = false;
  #mustRedrawAll = false;
  #isClosed = false;

  constructor(port: MessagePortMain, options: SessionOptions) {
    this.renderer = options.renderer;
    this.viewKey = options.viewKey;
    this.#port = port;
    this.#options = options;
    this.#thread = new RenderThread(options.source, {
      frame: () => this.#reporting(() => this.#feeding((feed) => feed.onFrame())),
      failure: (error) => this.#report(error),
      stall: (stalled) => this.#post({ type: 'stalled', stalled }),
    });
    port.on('message', ({ data }) => this.#reporting(() => this.#receive(parsePageMessage(data))));
    port.on('close', () => this.close());
    port.start();
    this.#start().catch((error) => {
      this.#report(error);
      this.close();
    });
  }

  get framing(): Framing | undefined {
    return this.#engine?.framing ?? this.#options.resumeFrom;
  }

  get sharedBytes(): number {
    const surface = this.#engine?.surface;
    return surface ? segmentBytes(surface.layout) : 0;
  }

  setView(view: Partial<View>): void {
    checkView(view);
    this.#run([{ type: 'view', view }]);
  }

  send(name: string, data: string | Uint8Array = ''): void {
    this.#run([{ type: 'custom', name, data }]);
  }

  locate(generation: unknown): SurfaceLocation | undefined {
    const feed = this.#feed;
    if (!feed || feed.generation !== generation || feed.isAttached || feed.transport === 'port') return undefined;
    const { native, layout } = feed.surface;
    return { addonPath: addonPath(), locator: native.locator(), layout, transport: feed.transport };
  }

  announceBlank(): void {
    this.#post({ type: 'blank' });
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#dropSurface();
    this.#port.close();
    void this.#thread.stop();
    this.#options.onClose();
  }

  async #start(): Promise<void> {
    const info = await this.#thread.started;
    if (this.#isClosed) return;
    const { resumeFrom, source } = this.#options;
    this.#engine = new Engine(this.#thread, info);
    this.#engine.framing = resumeFrom;
    if (!resumeFrom && source.view) this.#engine.apply({ type: 'view', view: source.view });
    this.#post({ type: 'ready', info });
    this.#run(this.#early.splice(0));
  }

  #receive(message: PageMessage<unknown>): void {
    if (this.#isClosed) return;
    if (message.type === 'commands') {
      this.#serial = message.serial;
      this.#run(message.commands);
    } else if (message.generation !== this.#feed?.generation) {
      return;
    } else if (message.type === 'taken') {
      this.#feeding((feed) => feed.onTaken());
    } else if (!this.#feed.isAttached) {
      this.#finishAttaching(this.#feed, message.ok);
    }
  }

  #finishAttaching(feed: FrameFeed, ok: boolean): void {
    if (ok) {
      feed.onAttached();
    } else {
      if (this.#settings.transport === feed.transport) {
        this.#settings.transport = TRANSPORTS[TRANSPORTS.indexOf(feed.transport) + 1] ?? 'port';
      }
      this.#dropSurface();
    }
    this.#run([]);
  }

  #run(commands: unknown[]): void {
    const engine = this.#engine;
    if (this.#isClosed) return;
    if (!engine) {
      if (this.#early.length >= MAX_EARLY_COMMANDS) throw new Error('The renderer has not started yet');
      this.#early.push(...commands);
      return;
    }
    const steps = commands.map((command) => () => this.#execute(engine, parseCommand(command)));
    this.#reporting(...steps);
    this.#reporting(() => this.#draw(engine));
  }

  #execute(engine: Engine, command: Command): void {
    if (command.type === 'resize') this.#resize(engine, command);
    else if (command.type === 'configure') this.#settings = command;
    else if (command.type === 'custom') engine.send(command.name, command.data);
    else if (command.type === 'redraw') this.#mustRedrawAll = true;
    else engine.apply(command);
  }

  #resize(engine: Engine, metrics: CanvasMetrics): void {
    this.#hasUsableSize = false;
    if (isEmpty(metrics)) return;
    engine.resize(metrics);
    this.#hasUsableSize = true;
  }

  #draw(engine: Engine): void {
    // One surface is on offer at a time. The page's answer brings us back here, with whatever has come meanwhile.
    if (this.#feed && !this.#feed.isAttached) return;
    if (!this.#hasUsableSize) {
      this.#thread.loop.pause();
      return;
    }
    const { transport, bufferCount, pixelFormat } = this.#settings;
    const feed = this.#feed;
    if (feed?.transport !== transport) engine.dropSurface();
    this.#feed = undefined; // Stays so if there is no memory for a new surface; the next command tries again.
    if (
      engine.provideSurface(bufferCount, engine.info.format ?? pixelFormat, this.#options.bytesLeft) &&
      engine.surface
    ) {
      this.#feed = new FrameFeed(++this.#generation, transport, engine.surface, this.#thread.loop, this.#post);
      this.#post({ type: 'surface', ...this.#feed.offer });
    } else {
      this.#feed = feed;
      engine.requestFrame(this.#serial, { redrawAll: this.#mustRedrawAll });
      this.#mustRedrawAll = false;
    }
  }

  /** A frame that could not be sent leaves the page's picture incomplete, so the next command starts afresh. */
  #feeding(action: (feed: FrameFeed) => void): void {
    try {
      if (this.#feed) action(this.#feed);
    } catch (error) {
      this.#dropSurface();
      throw error;
    }
  }

  #dropSurface(): void {
    this.#feed = undefined;
    this.#engine?.dropSurface();
  }

  readonly #post = (message: HostMessage): void => {
    if (!this.#isClosed) this.#port.postMessage(message);
  };

  #report(error: unknown): void {
    this.#post({ type: 'error', message: messageOf(error), afterFrame: this.#thread.frames });
  }

  /** Nothing that a page sends may throw in the main process. Goes on past a failure, and reports the first. */
  #reporting(...steps: (() => void)[]): void {
    let failures = 0;
    for (const step of steps) {
      try {
        step();
      } catch (error) {
        if (++failures === 1) this.#report(error);
        if (failures === MAX_FAILURES) return;
      }
    }
  }
}
