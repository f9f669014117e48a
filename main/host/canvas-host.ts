import { totalmem } from 'node:os';
import type { Details, IpcMainEvent, IpcMainInvokeEvent, MessagePortMain, WebContents } from 'electron';
import { CHANNELS, type Grant, LAPSED } from '../../common/bridge.ts';
import { messageOf } from '../../common/errors.ts';
import { type HostMessage, LIMITS, type OpenRequest } from '../../common/protocol.ts';
import type { Framing } from './camera.ts';
import { CanvasServer, type HostedCanvas } from './canvas-server.ts';
import { loadElectron } from './files.ts';
import { Listeners } from './listeners.ts';
import { PageTrust } from './page-trust.ts';
import type { RendererSource } from './renderer-source.ts';
import { addPreload } from './session-preload.ts';
import { checkView, parseOpenRequest } from './validation.ts';

export interface CanvasHostOptions {
  /** The renderers that the page may show, by name. The page can name nothing else. */
  renderers?: Record<string, RendererSource>;
  /** The one origin that is served. By default local pages that the main process has loaded, and `servePages`'. */
  origin?: string;
  /** False keeps frames away from the disk, by refusing the `file` transport. */
  useDisk?: boolean;
}

interface Definition {
  source: RendererSource;
  /** Where canvases with a `viewKey` left off, oldest first. */
  framings: Map<string, Framing>;
}

/** Serves one window's canvases, across reloads, until it closes or `dispose` is called. Make it before the page loads. */
export class CanvasHost {
  readonly #contents: WebContents;
  readonly #trust: PageTrust;
  readonly #useDisk: boolean;
  readonly #listeners = new Listeners<[name: string, data: Uint8Array, canvas: HostedCanvas]>();
  readonly #definitions = new Map<string, Definition>();
  readonly #servers = new Map<string, CanvasServer>();

  constructor(contents: WebContents, { renderers = {}, origin, useDisk = true }: CanvasHostOptions = {}) {
    this.#contents = contents;
    this.#useDisk = useDisk;
    for (const [name, source] of Object.entries(renderers)) this.define(name, source);
    addPreload(contents.session);
    this.#trust = new PageTrust(contents, origin);
    contents.ipc.on(CHANNELS.hasHost, confirmHost).on(CHANNELS.open, this.#onOpen);
    contents.ipc.handle(CHANNELS.grant, this.#onGrant);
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
    return [...this.#servers.values()];
  }

  /** Hears what the renderers of this window's canvases emit. Returns the function that unsubscribes. */
  onMessage(listener: (name: string, data: Uint8Array, canvas: HostedCanvas) => void): () => void {
    return this.#listeners.add(listener);
  }

  readonly dispose = (): void => {
    this.#closeAll();
    loadElectron().app.off('child-process-gone', this.#onChildGone);
    const contents = this.#contents;
    if (contents.isDestroyed()) return;
    this.#trust.dispose();
    contents.ipc.off(CHANNELS.hasHost, confirmHost).off(CHANNELS.open, this.#onOpen);
    contents.ipc.removeHandler(CHANNELS.grant);
    contents
      .off('did-navigate', this.#closeAll)
      .off('render-process-gone', this.#closeAll)
      .off('destroyed', this.dispose);
  };

  readonly #onChildGone = (_: unknown, { type }: Details): void => {
    if (type === 'GPU') for (const server of this.#servers.values()) server.announceBlank();
  };

  readonly #closeAll = (): void => {
    for (const server of this.#servers.values()) server.close();
  };

  readonly #onOpen = (event: IpcMainEvent, request: unknown): void => {
    const [port] = event.ports;
    try {
      const refusal = this.#trust.refusal(event.senderFrame);
      if (refusal) throw new Error(refusal);
      if (port) this.#open(parseOpenRequest(request), port);
    } catch (error) {
      port?.postMessage({ type: 'error', message: messageOf(error), afterFrame: 0 } satisfies HostMessage);
      port?.postMessage({ type: 'closed' } satisfies HostMessage);
      port?.close();
    }
  };

  /** Gives the reason as text, because Electron would log an exception and add to its message. */
  readonly #onGrant = async (event: IpcMainInvokeEvent, id: string, generation: unknown): Promise<Grant | string> =>
    this.#trust.refusal(event.senderFrame) ??
    (await this.#servers.get(id)?.grant(generation).catch(messageOf)) ??
    LAPSED;

  #storagePath(): string {
    const { storagePath } = this.#contents.session;
    if (!this.#useDisk) throw new Error('the CanvasHost has useDisk: false');
    if (!storagePath)
      throw new Error('the session is in memory: give the window a partition that starts with "persist:"');
    return storagePath;
  }

  /** Linux grants shared memory of any size, and kills a process only once it is used. */
  #bytesLeft(): number {
    const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
    return [...this.#servers.values()].reduce((left, server) => left - server.sharedBytes, memory / 2);
  }

  #open({ id, renderer, viewKey }: OpenRequest, port: MessagePortMain): void {
    const definition = this.#definitions.get(renderer);
    if (!definition) throw new Error(`The main process has defined no renderer named "${renderer}"`);
    if (this.#servers.has(id)) throw new Error('This canvas is already open');
    if (this.#servers.size >= LIMITS.canvases) throw new Error(`A window has at most ${LIMITS.canvases} canvases`);

    const { source, framings } = definition;
    // A remount may overtake the closing of its predecessor's port.
    const predecessor = this.canvases.findLast((canvas) => canvas.renderer === renderer && canvas.viewKey === viewKey);
    const server: CanvasServer = new CanvasServer(port, {
      renderer,
      viewKey,
      source,
      resumeFrom: viewKey === undefined ? undefined : (predecessor?.framing ?? framings.get(viewKey)),
      bytesLeft: () => this.#bytesLeft(),
      storagePath: () => this.#storagePath(),
      onMessage: (name, data) => this.#listeners.call(name, data, server),
      onClose: () => {
        this.#servers.delete(id);
        if (viewKey !== undefined && server.framing) remember(framings, viewKey, server.framing);
      },
    });
    this.#servers.set(id, server);
  }
}

function confirmHost(event: IpcMainEvent): void {
  event.returnValue = true;
}

const MAX_REMEMBERED_VIEWS = 1024;

function remember(framings: Map<string, Framing>, key: string, framing: Framing): void {
  framings.delete(key);
  framings.set(key, framing);
  const [oldest = ''] = framings.keys();
  if (framings.size > MAX_REMEMBERED_VIEWS) framings.delete(oldest);
}
