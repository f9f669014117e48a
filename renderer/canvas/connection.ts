import type { Bridge, HostMessage, MemoryHandover, PageMessage, PortHandover } from '../../common/protocol.ts';

export interface Memory {
  memory: SharedArrayBuffer;
  byteOffset: number;
}

export function findBridge(): Bridge {
  const { pixelpaneBridge } = window as { pixelpaneBridge?: Bridge };
  if (!pixelpaneBridge) throw new Error("This window's preload does not load pixelpane/preload");
  return pixelpaneBridge;
}

/** Waits for what the preload posts to this window, which may be anything but a message from another window. */
function handover<T>(matches: (data: Partial<PortHandover | MemoryHandover>) => boolean): Promise<MessageEvent<T>> {
  return new Promise((resolve) => {
    window.addEventListener('message', function listener(event) {
      if (event.source !== window || !event.data || !matches(event.data)) return;
      window.removeEventListener('message', listener);
      resolve(event);
    });
  });
}

/** One canvas's line to the main process. */
export class Connection {
  readonly id = crypto.getRandomValues(new Uint32Array(3)).join('-');
  readonly bridge = findBridge();
  #port?: MessagePort;
  #unsent: PageMessage[] = [];
  #isClosed = false;

  constructor(renderer: string, viewKey: string | undefined, receive: (message: HostMessage) => void) {
    void handover(({ pixelpane, id }) => pixelpane === 'port' && id === this.id).then(({ ports: [port] }) => {
      if (!port || this.#isClosed) return port?.close();
      this.#port = port;
      port.onmessage = ({ data }) => receive(data);
      for (const message of this.#unsent.splice(0)) port.postMessage(message);
    });
    this.bridge.open({ id: this.id, renderer, viewKey });
  }

  post(message: PageMessage): void {
    if (this.#port) this.#port.postMessage(message);
    else this.#unsent.push(message);
  }

  /** Has the preload tie a surface to memory that the page can read. */
  async attach(generation: number): Promise<Memory> {
    const answer = handover<MemoryHandover>(
      (data) => data.pixelpane === 'memory' && data.id === this.id && data.generation === generation,
    );
    this.bridge.attach(this.id, generation);
    const { data } = await answer;
    if ('error' in data) throw new Error(data.error);
    return data;
  }

  close(): void {
    this.#isClosed = true;
    if (!this.#port) return;
    this.#port.onmessage = null;
    this.#port.close();
  }
}
