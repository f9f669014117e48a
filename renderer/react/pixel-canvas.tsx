import {
  type ForwardedRef,
  forwardRef,
  type HTMLAttributes,
  type ReactElement,
  type Ref,
  useImperativeHandle,
  useLayoutEffect,
  useRef,
} from 'react';
import { type Rect, rectOf } from '../../common/geometry.ts';
import type { PixelBuffer } from '../canvas/pixel-buffer.ts';
import { PixelView, type PixelViewOptions } from '../canvas/pixel-view.ts';

export interface PixelCanvasProps extends PixelViewOptions, Omit<HTMLAttributes<HTMLDivElement>, 'children'> {
  buffer: PixelBuffer;
  viewport?: Rect;
  ref?: Ref<PixelView | null>;
}

const FILL = { width: '100%', height: '100%', overflow: 'clip' } as const;

function Pixels(props: Omit<PixelCanvasProps, 'ref'>, ref: ForwardedRef<PixelView | null>): ReactElement {
  const { buffer, viewport = rectOf(buffer), presenter, opaque, fit, crisp, onPresenter, style, ...attributes } = props;
  const { x, y, width, height } = viewport;
  const box = useRef<HTMLDivElement>(null);
  const view = useRef<PixelView | null>(null);

  useLayoutEffect(() => {
    const created = new PixelView(box.current as HTMLDivElement);
    view.current = created;
    return () => created.dispose();
  }, []);
  useLayoutEffect(
    () => view.current?.configure({ presenter, opaque, fit, crisp, onPresenter }),
    [presenter, opaque, fit, crisp, onPresenter],
  );
  useLayoutEffect(() => view.current?.show(buffer, { x, y, width, height }), [buffer, x, y, width, height]);
  useImperativeHandle<PixelView | null, PixelView | null>(ref, () => view.current, []);

  return <div {...attributes} ref={box} style={fit ? { ...FILL, ...style } : style} />;
}

/** A view of a PixelBuffer, as large as its viewport is in device pixels, or with `fit`, as the box that it is given. */
export const PixelCanvas = forwardRef(Pixels) as (props: PixelCanvasProps) => ReactElement; // For React 18.
