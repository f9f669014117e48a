import { isEmpty, type Point, type Size } from './geometry.ts';
import { homeView, type RendererInfo } from './renderer-info.ts';
import { centreOf, type FitMode, fit, normalized, pan, rotateAbout, type View, zoomAbout } from './view.ts';

/** A change of view. Distances and anchors are in device pixels; the anchor defaults to the canvas's centre. */
export type ViewCommand =
  | { type: 'pan'; dx: number; dy: number }
  | { type: 'zoom'; factor: number; anchor?: Point }
  | { type: 'rotate'; degrees: number; anchor?: Point }
  | { type: 'fit' }
  | { type: 'view'; view: Partial<View> };

/** A canvas's size in device pixels, and its device pixels per CSS pixel. */
export interface CanvasMetrics extends Size {
  scale: number;
}

export function applyCommand(
  view: View,
  command: ViewCommand,
  canvas: CanvasMetrics,
  info: RendererInfo,
  mode?: FitMode,
): View {
  switch (command.type) {
    case 'pan':
      return pan(view, command.dx, command.dy);
    case 'zoom':
      return zoomAbout(view, canvas, command.factor, command.anchor ?? centreOf(canvas), info);
    case 'rotate':
      return rotateAbout(view, canvas, command.degrees, command.anchor ?? centreOf(canvas));
    case 'fit':
      return isEmpty(info.bounds)
        ? homeView(info, canvas, canvas.scale)
        : fit(info.bounds, canvas, view.rotation, mode);
    case 'view': {
      const { x = view.x, y = view.y, zoom = view.zoom, rotation = view.rotation } = command.view;
      return normalized({ x, y, zoom, rotation });
    }
  }
}
