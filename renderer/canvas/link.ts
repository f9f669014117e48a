import { messageOf } from '../../common/errors.ts';
import { type HostMessage, type SurfaceOffer, TRANSPORTS, type Transport } from '../../common/protocol.ts';
import type { RendererInfo } from '../../common/renderer-info.ts';
import { CommandQueue } from './command-queue.ts';
import { Connection } from './connection.ts';
import { type FrameSource, openFrameSource } from './frame-source.ts';

export type TransportPreference = 'auto' | Transport;

export interface LinkListener {
  /** The source now belongs to the listener, which closes it. */
  source(source: FrameSource): void;
  frame(): void;
  stalled(stalled: boolean): void;
  blank(): void;
  error(message: string, isOver: boolean): void;
}

/** A canvas's tie to one instance of a renderer. It attaches the surfaces on offer, and knows which transports fail. */
export class Link {
  readonly queue = new CommandQueue();
  info?: RendererInfo;
  /** Frame numbers. Frames and errors can overtake each other, and only a later frame ends a failure. */
  lastShown = 0;
  failedAfter = 0;

  readonly #connection: Connection;
  readonly #listener: LinkListener;
  readonly #obstacles: Partial<Record<Transport, string>>;
  #source?: FrameSource;
  #isClosed = false;

  constructor(renderer: string, viewKey: string | undefined, listener: LinkListener) {
    this.#listener = listener;
    this.#connection = new Connection(renderer, viewKey, (message) => this.#receive(message));
    this.#obstacles = { ...this.#connection.bridge.obstacles };
  }

  /** The fastest transport, from the preferred one down, that is not known to fail. */
  chooseTransport(preference: TransportPreference): Transport {
    const candidates = TRANSPORTS.slice(preference === 'auto' ? 0 : TRANSPORTS.indexOf(preference));
    return candidates.find((transport) => !this.#obstacles[transport]) ?? 'port';
  }

  explainTransport(transport: Transport, preference: TransportPreference): string {
    if (transport === preference) return 'it was asked for';
    if (transport === 'shared') return 'the page read what the main process wrote';
    return this.#obstacles[preference === 'auto' ? 'shared' : preference] ?? 'it was asked for';
  }

  flush(): void {
    if (!this.queue.isEmpty) this.#connection.post({ type: 'commands', ...this.queue.takeBatch() });
  }

  close(): void {
    this.#isClosed = true;
    this.#connection.close();
  }

  #receive(message: HostMessage): void {
    switch (message.type) {
      case 'ready':
        this.info = message.info;
        break;
      case 'surface':
        void this.#attach(message);
        break;
      case 'frame':
        if (message.generation === this.#source?.offer.generation) this.#source.receive(message);
        this.#listener.frame();
        break;
      case 'stalled':
        this.#listener.stalled(message.stalled);
        break;
      case 'blank':
        this.#listener.blank();
        break;
      case 'error':
        this.failedAfter = message.afterFrame;
        this.#listener.error(message.message, this.lastShown > message.afterFrame);
        break;
    }
  }

  async #attach(offer: SurfaceOffer): Promise<void> {
    const source = await openFrameSource(this.#connection, offer).catch((error): undefined => {
      this.#obstacles[offer.transport] = messageOf(error);
    });
    if (this.#isClosed) return source?.close();
    this.#connection.post({ type: 'attached', generation: offer.generation, ok: source !== undefined });
    if (!source) return;
    this.#source = source;
    this.#listener.source(source);
  }
}
