import { NativeCanvas, type PresentedFrame, type Size, toWorld } from 'pixelpane/react';
import { type PointerEvent, type ReactElement, useCallback, useRef } from 'react';
import { clamp } from '../../common/geometry.ts';
import { useFrames } from './frames.ts';
import { command } from './requests.ts';
import { useApp, useShownPicture } from './store.ts';

/** In CSS pixels. */
const LONGER_SIDE = 168;

/** A picture with no side this long is not worth a map. */
const LARGE_PICTURE_SIDE = 2000;

function OverviewMap({ renderer, picture }: { renderer: string; picture: Size }): ReactElement {
  const { width, height } = picture;
  const box = useRef<HTMLDivElement>(null);
  const outline = useRef<SVGPolygonElement>(null);
  const scale = LONGER_SIDE / Math.max(width, height);

  useFrames(
    useCallback(
      (frame: PresentedFrame) => {
        const corners = [
          { x: 0, y: 0 },
          { x: frame.width, y: 0 },
          { x: frame.width, y: frame.height },
          { x: 0, y: frame.height },
        ].map((corner) => toWorld(frame.view, frame, corner));
        const showsAll = frame.view.zoom * width <= frame.width + 1 && frame.view.zoom * height <= frame.height + 1;
        box.current?.classList.toggle('needless', showsAll);
        if (!showsAll)
          outline.current?.setAttribute('points', corners.map(({ x, y }) => `${x * scale},${y * scale}`).join(' '));
      },
      [width, height, scale],
    ),
  );

  const moveHere = (event: PointerEvent<HTMLDivElement>): void => {
    if (event.type === 'pointerdown') event.currentTarget.setPointerCapture(event.pointerId);
    if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
    const { left, top } = event.currentTarget.getBoundingClientRect();
    const [x, y] = [clamp((event.clientX - left) / scale, 0, width), clamp((event.clientY - top) / scale, 0, height)];
    command({ type: 'view', view: { x, y } });
  };

  return (
    <div
      ref={box}
      className="overview needless"
      style={{ width: Math.max(width * scale, 2), height: Math.max(height * scale, 2) }}
      onPointerDown={moveHere}
      onPointerMove={moveHere}
    >
      <NativeCanvas renderer={renderer} fit="contain" interactive={false} aria-label="Overview map" />
      <svg aria-hidden>
        <polygon ref={outline} />
      </svg>
    </div>
  );
}

/** The whole picture, on a second native canvas, with an outline of what the large one shows. */
export function Overview(): ReactElement | null {
  const picture = useShownPicture();
  const renderer = useApp((state) => (state.preferences.showOverview ? state.overviewRenderer : undefined));
  if (!picture || !renderer || Math.max(picture.width, picture.height) < LARGE_PICTURE_SIDE) return null;
  const world = { width: picture.width * picture.stretch.x, height: picture.height * picture.stretch.y };
  return <OverviewMap key={renderer} renderer={renderer} picture={world} />;
}
