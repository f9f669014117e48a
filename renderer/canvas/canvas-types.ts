import type { Frame } from '../../common/control-block.ts';
import type { PixelFormat } from '../../common/pixel-format.ts';
import type { Transport } from '../../common/protocol.ts';
import type { RendererInfo } from '../../common/renderer-info.ts';
import type { BufferCount, SurfaceLayout } from '../../common/surface-layout.ts';
import type { ScrollMode } from '../gestures/wheel.ts';
import type { TransportPreference } from './link.ts';
import type { PresenterChoice, PresenterPreference } from './presenter-choice.ts';

/** Every option can change while the canvas is mounted. */
export interface CanvasOptions {
  /** A name that the main process gave to its CanvasHost. */
  renderer: string;
  /** A canvas with a key resumes the view of the last with that key and renderer, even after a reload or a crash. */
  viewKey?: string;
  transport?: TransportPreference;
  presenter?: PresenterPreference;
  bufferCount?: BufferCount;
  pixelFormat?: PixelFormat;
  /** What scrolling does. By default a wheel zooms and a trackpad pans. */
  scroll?: ScrollMode;
  /** False turns the built-in gestures and keys off. */
  interactive?: boolean;
  /** Called for every frame presented. Keep it cheap, and out of React state. */
  onFrame?(frame: PresentedFrame): void;
  onStatus?(status: CanvasStatus): void;
  /** By default errors go to the console. */
  onError?(error: Error): void;
}

export interface PresentedFrame extends Frame {
  /** Milliseconds that the renderer took, and that the presenter took. */
  renderTime: number;
  presentTime: number;
  /** Milliseconds from the oldest input that this frame answers until it was presented. */
  latency?: number;
}

/** The slow-changing state of a canvas. The optional fields are known once a frame has been shown. */
export interface CanvasStatus {
  /** `stalled`: a call into the renderer has lasted over three seconds. `failed` lasts until the next frame. */
  phase: 'starting' | 'running' | 'stalled' | 'failed';
  error?: string;
  info?: RendererInfo;
  transport?: { kind: Transport; reason: string };
  presenter?: PresenterChoice;
  layout?: SurfaceLayout;
  pixelFormat?: PixelFormat;
}
