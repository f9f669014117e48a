import type { Rect, Size } from '../../common/geometry.ts';
import type { PixelBuffer } from './pixel-buffer.ts';

export type PresenterKind = 'webgl' | 'software';

export interface PresenterOptions {
  /** The presenter keeps its canvas in this element. */
  parent: HTMLElement;
  opaque: boolean;
  /** Asks for a call of `draw` with everything dirty. */
  requestRedraw(): void;
  /** The browser has dropped the context, and what was drawn with it. */
  onLost(): void;
  /** The browser could make such a context again. */
  onRestored(): void;
}

/** Puts pixels on the screen, one for each device pixel. */
export interface Presenter {
  readonly kind: PresenterKind;
  /**
   * Shows `viewport` of `source`. Only `dirty`, which is relative to the viewport, differs from the last call; it is
   * everything whenever the size differs. Has finished reading `source` when it returns.
   */
  draw(source: PixelBuffer, viewport: Rect, dirty: Rect): void;
  dispose(): void;
}

/** Device pixels as a CSS length. The screen sets `--pixelpane-scale`, so that all its parts change at once. */
export const deviceLength = (pixels: number): string => `calc(${pixels}px / var(--pixelpane-scale))`;

export function setDeviceSize(element: HTMLElement, { width, height }: Size): void {
  element.style.width = deviceLength(width);
  element.style.height = deviceLength(height);
}

export function createCanvas(): HTMLCanvasElement {
  const canvas = document.createElement('canvas');
  canvas.style.cssText = 'position: absolute; left: 0; top: 0; max-width: none; image-rendering: pixelated';
  return canvas;
}

export function resizeCanvas(canvas: HTMLCanvasElement, size: Size): void {
  canvas.width = size.width;
  canvas.height = size.height;
  setDeviceSize(canvas, size);
}
