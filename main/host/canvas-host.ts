import { totalmem } from 'node:os';
import type { Details, IpcMainEvent, IpcMainInvokeEvent, MessagePortMain, WebContents } from 'electron';
import { messageOf } from '../../common/errors.ts';
import { CHANNELS, type HostMessage, LIMITS, type OpenRequest } from '../../common/protocol.ts';
import type { Framing } from './engine.ts';
import { loadElectron } from './files.ts';
import { PAGE_ORIGIN } from './pages.ts';
import type { RendererSource } from './renderer-source.ts';
import { type HostedCanvas, Session } from './session.ts';
import { checkView, parseOpenRequest } from './validation.ts';

export interface CanvasHostOptions {
  /** The renderers that the page may show, by name. The page can name nothing else. */
  renderers?: Record<string, RendererSource>;
  /** The one origin that is served. By default that of `servePages`. */
  origin?: string;
}

interface Definition {
  source: RendererSource;
  /** Where canvases with a `viewKey` left off, oldest first. */
  framings: Map<string, Framing>;
}

/** Serves the canvases in one window's top frame, across reloads, until the window closes or `dispose` is called. */
export class CanvasHost {
  readonly #contents: WebContents;
  readonly #origin: string;
  readonly #definitions = new Map<string, Definition>();
  readonly #sessions = new Map<string, Session>();

  constructor(contents: WebContents, { renderers = {}, origin = PAGE_ORIGIN }: CanvasHostOptions = {}) {
    this.#contents = contents;
    this.#origin = origin;
    for (const [name, source] of Object.entries(renderers)) this.define(name, source);
    contents.ipc.on(CHANNELS.open, this.#onOpen);
    contents.ipc.handle(CHANNELS.locate, (event, id, generation) =>
      this.#isTrusted(event) ? this.#sessions.get(id)?.locate(generation) : undefined,
    );
    contents.on('did-navigate', this.#closeAll).on('render-process-gone', this.#closeAll).on('destroyed', this.dispose);
    loadElectron().app.on('child-process-gone', this.#onChildGone);
  }

  /** Adds or replaces a renderer. Canvases that are already mounted keep the one that they have. */
  define(name: string, source: RendererSource): void {
    checkView(source.view ?? {});
    this.#definitions.set(name, { source, framings: new Map() });
  }

  undefine(name: string): void {
    this.#definitions.delete(name);
  }

  /** The canvases that are mounted now. */
  get canvases(): HostedCanvas[] {
    return [...this.#sessions.values()];
  }

  readonly dispose = (): void => {
    this.#closeAll();
    loadElectron().app.off('child-process-gone', this.#onChildGone);
    const contents = this.#contents;
    if (contents.isDestroyed()) return;
    contents.ipc.off(CHANNELS.open, this.#onOpen);
    contents.ipc.removeHandler(CHANNELS.locate);
    contents
      .off('did-navigate', this.#closeAll)
      .off('render-process-gone', this.#closeAll)
      .off('destroyed', this.dispose);
  };

  readonly #onChildGone = (_: unknown, { type }: Details): void => {
    if (type === 'GPU') for (const session of this.#sessions.values()) session.announceBlank();
  };

  readonly #closeAll = (): void => {
    for (const session of this.#sessions.values()) session.close();
  };

  readonly #onOpen = (event: IpcMainEvent, request: unknown): void => {
    const [port] = event.ports;
    try {
      if (!this.#isTrusted(event)) throw new Error(`Canvases are served only to the top frame of ${this.#origin}`);
      if (port) this.#open(parseOpenRequest(request), port);
    } catch (error) {
      port?.postMessage({ type: 'error', message: messageOf(error), afterFrame: 0 } satisfies HostMessage);
      port?.close();
    }
  };

  #isTrusted({ senderFrame }: IpcMainEvent | IpcMainInvokeEvent): boolean {
    return senderFrame === this.#contents.mainFrame && senderFrame.origin === this.#origin;
  }

  /** Linux grants shared memory of any size, and kills a process only once it is used. */
  #bytesLeft(): number {
    const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
    return [...this.#sessions.values()].reduce((left, session) => left - session.sharedBytes, memory / 2);
  }

  #open({ id, renderer, viewKey }: OpenRequest, port: MessagePortMain): void {
    const definition = this.#definitions.get(renderer);
    if (!definition) throw new Error(`The main process has defined no renderer named "${renderer}"`);
    if (this.#sessions.has(id)) throw new Error('This canvas is already open');
    if (this.#sessions.size >= LIMITS.canvases) throw new Error(`A window has at most ${LIMITS.canvases} canvases`);

    const { source, framings } = definition;
    // A remount may overtake the closing of its predecessor's port.
    const predecessor = this.canvases.findLast((canvas) => canvas.renderer === renderer && canvas.viewKey === viewKey);
    const session: Session = new Session(port, {
      renderer,
      viewKey,
      source,
      resumeFrom: viewKey === undefined ? undefined : (predecessor?.framing ?? framings.get(viewKey)),
      bytesLeft: () => this.#bytesLeft(),
      onClose: () => {
        this.#sessions.delete(id);
        if (viewKey !== undefined && session.framing) remember(framings, viewKey, session.framing);
      },
    });
    this.#sessions.set(id, session);
  }
}

const MAX_REMEMBERED_VIEWS = 1024;

function remember(framings: Map<string, Framing>, key: string, framing: Framing): void {
  framings.delete(key);
  framings.set(key, framing);
  const [oldest = ''] = framings.keys();
  if (framings.size > MAX_REMEMBERED_VIEWS) framings.delete(oldest);
}
