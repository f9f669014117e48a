import type { CanvasStatus, PresentedFrame } from 'pixelpane/react';
import { type ReactElement, useCallback, useRef } from 'react';
import { Facts } from '../controls.tsx';
import { formatBytes, formatSize } from '../format.ts';
import { setText, useFrames } from '../frames.ts';

/** The diagram fits this box, in CSS pixels. */
const BOX = { width: 84, height: 108 };

/** The stacked buffers, to scale, with the viewport on the one being shown. */
export function BufferDiagram({ layout }: { layout: NonNullable<CanvasStatus['layout']> }): ReactElement {
  const { width, height, bufferCount } = layout;
  const scale = Math.min(BOX.width / width, BOX.height / (height * bufferCount));
  const viewport = useRef<HTMLDivElement>(null);
  const canvasSize = useRef<HTMLSpanElement>(null);

  useFrames(
    useCallback(
      (frame: PresentedFrame) => {
        setText(canvasSize.current, formatSize(frame));
        Object.assign(viewport.current?.style ?? {}, {
          width: `${frame.width * scale}px`,
          height: `${frame.height * scale}px`,
          transform: `translateY(${frame.buffer * height * scale}px)`,
        });
      },
      [height, scale],
    ),
  );

  return (
    <section className="buffers" aria-label="Buffers">
      <div className="stack" role="img" aria-label="The stacked buffers and the viewport">
        {[0, 1, 2].slice(0, bufferCount).map((index) => (
          <div key={index} className="slot" style={{ width: width * scale, height: height * scale }}>
            {index}
          </div>
        ))}
        <div className="viewport" ref={viewport} />
      </div>
      <Facts
        rows={[
          ['Canvas', <span key="size" ref={canvasSize} />],
          ['Buffer', formatSize(layout)],
          ['Memory', formatBytes(width * height * bufferCount * 4)],
        ]}
      />
    </section>
  );
}
