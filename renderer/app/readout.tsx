import { type ReactElement, useCallback, useEffect, useRef } from 'react';
import { formatCoordinate } from './format.ts';
import { setText, useFrames } from './frames.ts';
import { useApp, useUi } from './store.ts';

/** As fast as anybody reads. Repainting text with every frame of a drag would cost frames without a GPU. */
const INTERVAL_MS = 50;

function describe(pointer: PointerEvent | undefined): { position: string; colour: string } {
  const { canvas } = useUi.getState();
  const spot = pointer && canvas?.locate(pointer);
  if (!canvas?.frame || !spot) return { position: '', colour: '' };
  const zoom = useApp.getState().scene === 'image' ? 1 : canvas.frame.view.zoom; // A picture has whole pixels.
  const channels = canvas.readPixel(spot.pixel.x, spot.pixel.y).filter((value, i) => i < 3 || value < 255);
  return {
    position: `${formatCoordinate(spot.world.x, zoom)}, ${formatCoordinate(spot.world.y, zoom)}`,
    colour: `#${channels.map((value) => value.toString(16).padStart(2, '0')).join('')}`,
  };
}

/** The world position and the colour under the pointer. */
export function Readout(): ReactElement {
  const position = useRef<HTMLSpanElement>(null);
  const colour = useRef<HTMLSpanElement>(null);
  const pointer = useRef<PointerEvent>(undefined);
  const timer = useRef(0);

  const refresh = useCallback(() => {
    if (!pointer.current && !position.current?.textContent) return;
    timer.current ||= window.setTimeout(() => {
      const seen = describe(pointer.current);
      timer.current = 0;
      setText(position.current, seen.position);
      setText(colour.current, seen.colour);
      colour.current?.style.setProperty('--colour', seen.colour);
    }, INTERVAL_MS);
  }, []);

  useFrames(refresh);
  useEffect(() => {
    const listening = new AbortController();
    const follow = (event: PointerEvent): void => {
      const isOnCanvas = event.type === 'pointermove' && (event.target as Element).closest('#canvas');
      pointer.current = isOnCanvas ? event : undefined;
      refresh();
    };
    document.documentElement.addEventListener('pointermove', follow, { signal: listening.signal });
    document.documentElement.addEventListener('pointerleave', follow, { signal: listening.signal });
    return () => listening.abort();
  }, [refresh]);

  return (
    <span className="readout">
      <span ref={position} />
      <span ref={colour} className="colour" />
    </span>
  );
}
