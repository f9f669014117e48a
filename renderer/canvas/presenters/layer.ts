import type { Rect, Size } from '../../../common/geometry.ts';
import { createCanvas, deviceLength, type PresenterOptions, resizeCanvas } from './presenter.ts';

/** A canvas of the software presenter. */
export interface Layer {
  element: HTMLCanvasElement;
  context: CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;
}

/**
 * A `direct` canvas, which is an OffscreenCanvas on this thread, sends its frames straight to the display compositor and
 * recycles their memory. But a new one takes some display frames to show, and its pixels reach the screen apart from the
 * page's layout. An `ordinary` one changes together with the layout, and faults in new pages for every frame, as an
 * ImageBitmap does. (`desynchronized` is as fast as `direct`, but on Electron 33 the page then dies with the GPU process.)
 */
export function createLayer(kind: 'direct' | 'ordinary', size: Size, { opaque, onRestored }: PresenterOptions): Layer {
  const element = createCanvas();
  resizeCanvas(element, size);
  const settings: CanvasRenderingContext2DSettings = { alpha: !opaque };
  const context =
    kind === 'direct'
      ? element.transferControlToOffscreen().getContext('2d', settings)
      : element.getContext('2d', settings);
  if (!context) throw new Error(`The browser cannot make a canvas of ${size.width}x${size.height} pixels`);
  context.canvas.addEventListener('contextrestored', onRestored);
  return { element, context };
}

export function clipLayer({ element }: Layer, { x, y, width, height }: Rect): void {
  element.style.clip = `rect(${[y, x + width, y + height, x].map(deviceLength).join(', ')})`;
}

export function discard({ element, context }: Layer): void {
  element.remove();
  context.canvas.width = 0; // Frees its pixels now, and not at some later garbage collection.
}
