// A panel takes its room from the canvas, whose top-left point stays still. A picture that was all in sight stays so.
import { type PresentedFrame, type Rect, toCanvas } from 'pixelpane/react';
import { fit } from '../../common/view.ts';
import { onFrame } from './frames.ts';
import { command } from './requests.ts';
import { useApp, useUi } from './store.ts';

function showsAll({ view, ...size }: PresentedFrame, { x, y, width, height }: Rect): boolean {
  const corners = [x, x + width].flatMap((u) => [y, y + height].map((v) => toCanvas(view, size, { x: u, y: v })));
  return corners.every(
    (corner) => corner.x >= -1 && corner.x <= size.width + 1 && corner.y >= -1 && corner.y <= size.height + 1,
  );
}

export function refitAroundPanels(): void {
  let stopWaiting = (): void => {};
  useUi.subscribe(({ panel, canvas, status }, before) => {
    if (Boolean(panel) === Boolean(before.panel)) return;
    stopWaiting();
    const [old, bounds] = [canvas?.frame, status.info?.bounds];
    if (useApp.getState().scene !== 'image' || !old || !bounds || !showsAll(old, bounds)) return;
    const fitted = (frame: PresentedFrame) => fit(bounds, frame, frame.view.rotation);
    const wasFitted = Math.abs(fitted(old).zoom / old.view.zoom - 1) < 1e-3;
    stopWaiting = onFrame((frame) => {
      if (frame.width === old.width) return;
      stopWaiting();
      if (!wasFitted && showsAll(frame, bounds)) return;
      const view = fitted(frame);
      const most = wasFitted && old.view.zoom > 1 ? view.zoom : wasFitted ? 1 : old.view.zoom;
      command({ type: 'view', view: { ...view, zoom: Math.min(view.zoom, most) } });
    });
  });
}
