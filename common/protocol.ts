// What passes between the main process, the preload and the page. Each canvas has a MessagePort of its own.
import type { CanvasMetrics, ViewCommand } from './commands.ts';
import type { Frame } from './control-block.ts';
import type { Rect } from './geometry.ts';
import type { PixelFormat } from './pixel-format.ts';
import type { RendererInfo } from './renderer-info.ts';
import type { BufferCount, SurfaceLayout } from './surface-layout.ts';

/** Fastest first. One that fails hands over to the next. */
export const TRANSPORTS = ['shared', 'copy', 'port'] as const;

export type Transport = (typeof TRANSPORTS)[number];

export const CHANNELS = { open: 'pixelpane:open', locate: 'pixelpane:locate' } as const;

export const LIMITS = { canvases: 64, commandsInBatch: 1024, nameLength: 256, commandBytes: 16 * 2 ** 20 } as const;

export interface SurfaceSettings {
  transport: Transport;
  bufferCount: BufferCount;
  /** Overruled by a renderer that draws only one format. */
  pixelFormat: PixelFormat;
}

export interface OpenRequest {
  /** Unique within the page. */
  id: string;
  /** One of the names that the main process has defined. */
  renderer: string;
  viewKey?: string;
}

export type Command =
  | ViewCommand
  | ({ type: 'resize' } & CanvasMetrics)
  | ({ type: 'configure' } & SurfaceSettings)
  | { type: 'custom'; name: string; data: string | Uint8Array }
  | { type: 'redraw' };

/** How much of a batch's `commandBytes` a command takes. It may be anything that a page has sent. */
export function dataLength(command: unknown): number {
  const data = (command as { data?: unknown } | null | undefined)?.data;
  return typeof data === 'string' || data instanceof Uint8Array ? data.length : 0;
}

export type PageMessage<C = Command> =
  | { type: 'commands'; serial: number; commands: C[] }
  /** Answers `surface`. Without `ok`, the transport does not work here. */
  | { type: 'attached'; generation: number; ok: boolean }
  /** The page has taken a frame, so a buffer is free. */
  | { type: 'taken'; generation: number };

export interface SurfaceOffer {
  /** Counts a canvas's surfaces. */
  generation: number;
  layout: SurfaceLayout;
  pixelFormat: PixelFormat;
  transport: Transport;
  nonce: number;
}

export type HostMessage =
  | { type: 'ready'; info: RendererInfo }
  | ({ type: 'surface' } & SurfaceOffer)
  /** On `shared` a bare signal. `copy` adds the frame, and `port` also the tightly packed pixels of its dirty part. */
  | { type: 'frame'; generation: number; frame?: Frame; pixels?: Uint8Array }
  /** Frames with a higher number than `afterFrame` show that the trouble is over. */
  | { type: 'error'; message: string; afterFrame: number }
  /** The GPU process has died, and taken the canvas's picture with it. */
  | { type: 'blank' }
  | { type: 'stalled'; stalled: boolean };

/** The main process's answer to the preload on the `locate` channel. The page never sees it. */
export interface SurfaceLocation {
  addonPath: string;
  locator: string;
  layout: SurfaceLayout;
  transport: Transport;
}

/** What the preload exposes as `window.pixelpaneBridge`. Ports and shared memory cannot cross it, and are posted. */
export interface Bridge {
  /** Why this window cannot use a transport. */
  obstacles: Partial<Record<Transport, string>>;
  /** Answers with a port, in a window message of the shape `PortHandover`. */
  open(request: OpenRequest): void;
  /** Answers with a window message of the shape `MemoryHandover`. */
  attach(id: string, generation: number): void;
  copy(id: string, generation: number, buffer: number, rect: Rect): void;
  /** After this the page must not read the memory. */
  detach(id: string, generation: number): void;
}

export interface PortHandover {
  pixelpane: 'port';
  id: string;
}

export type MemoryHandover = { pixelpane: 'memory'; id: string; generation: number } & (
  | { memory: SharedArrayBuffer; byteOffset: number }
  | { error: string }
);
