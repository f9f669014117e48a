import type { NativeLoop } from '../../common/addon.ts';
import type { HostMessage, SurfaceOffer, Transport } from '../../common/protocol.ts';
import type { Surface } from './surface.ts';

/** Gets one surface's frames to the page by one transport. */
export class FrameFeed {
  isAttached = false;

  /** On `copy` and `port` one frame is under way at a time, so that a slow page makes frames skip, not queue. */
  #isUnderWay = false;
  #pixels?: Uint8Array;

  constructor(
    readonly generation: number,
    readonly transport: Transport,
    readonly surface: Surface,
    private readonly loop: NativeLoop,
    private readonly post: (message: HostMessage) => void,
  ) {}

  get offer(): SurfaceOffer {
    const { layout, pixelFormat, nonce } = this.surface;
    return { generation: this.generation, transport: this.transport, layout, pixelFormat, nonce };
  }

  onAttached(): void {
    this.isAttached = true;
    this.surface.native.withdraw();
    this.onFrame();
  }

  onFrame(): void {
    const { generation, transport, surface } = this;
    if (!this.isAttached || this.#isUnderWay) return;
    if (transport === 'shared') {
      this.post({ type: 'frame', generation }); // The page takes it from the control block.
      return;
    }
    const frame = surface.take();
    if (!frame) return;
    this.#isUnderWay = true;
    this.loop.wake();
    if (transport === 'port') this.#pixels = surface.read(frame.buffer, frame.dirty, this.#pixels);
    this.post({ type: 'frame', generation, frame, pixels: this.#pixels });
  }

  onTaken(): void {
    if (this.#isUnderWay) {
      this.#isUnderWay = false;
      this.surface.native.release();
      this.onFrame();
    }
    this.loop.wake();
  }
}
