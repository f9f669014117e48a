import {
  type HTMLAttributes,
  type ReactElement,
  type Ref,
  useImperativeHandle,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { CanvasController } from '../canvas/canvas-controller.ts';
import type { CanvasOptions } from '../canvas/canvas-types.ts';

export interface NativeCanvasProps extends CanvasOptions, Omit<HTMLAttributes<HTMLDivElement>, keyof CanvasOptions> {
  ref?: Ref<CanvasController | null>;
}

const FILL = { width: '100%', height: '100%' } as const;

/** A native renderer's pixels, filling the layout box that it is given. Children lie on top. Frames cause no render. */
export function NativeCanvas(props: NativeCanvasProps): ReactElement {
  const { renderer, viewKey, transport, presenter, bufferCount, pixelFormat, scroll, interactive, ...rest } = props;
  const { onFrame, onStatus, onError, ref, style, children, ...attributes } = rest;
  const settings = { renderer, viewKey, transport, presenter, bufferCount, pixelFormat, scroll, interactive };
  const options: CanvasOptions = { ...settings, onFrame, onStatus, onError };

  const box = useRef<HTMLDivElement>(null);
  const latest = useRef(options);
  const [controller, setController] = useState<CanvasController | null>(null);

  useLayoutEffect(() => {
    latest.current = options;
    controller?.setOptions(options);
  });
  useLayoutEffect(() => {
    const created = new CanvasController(box.current as HTMLDivElement, latest.current);
    setController(created);
    return () => created.dispose();
  }, []);
  useImperativeHandle<CanvasController | null, CanvasController | null>(ref, () => controller, [controller]);

  return (
    <div
      role={interactive === false ? 'img' : 'application'}
      tabIndex={interactive === false ? undefined : 0}
      {...attributes}
      ref={box}
      style={{ position: 'relative', ...FILL, ...style }}
    >
      {/* Text alone would make React replace all of the element's contents, the canvas included. */}
      {typeof children === 'object' ? children : [children]}
    </div>
  );
}
