import {
  type HTMLAttributes,
  type ReactElement,
  type Ref,
  useImperativeHandle,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { type Rect, rectOf } from '../../common/geometry.ts';
import type { PixelBuffer } from '../canvas/pixel-buffer.ts';
import { PixelView, type PixelViewOptions } from '../canvas/pixel-view.ts';

export interface PixelCanvasProps extends PixelViewOptions, Omit<HTMLAttributes<HTMLDivElement>, 'children'> {
  buffer: PixelBuffer;
  viewport?: Rect;
  ref?: Ref<PixelView | null>;
}

/** A view of a PixelBuffer, as large as its viewport is in device pixels. */
export function PixelCanvas(props: PixelCanvasProps): ReactElement {
  const { buffer, viewport = rectOf(buffer), presenter, opaque, onPresenter, ref, ...attributes } = props;
  const { x, y, width, height } = viewport;
  const box = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<PixelView | null>(null);

  useLayoutEffect(() => {
    const created = new PixelView(box.current as HTMLDivElement);
    setView(created);
    return () => created.dispose();
  }, []);
  useLayoutEffect(() => view?.configure({ presenter, opaque, onPresenter }), [view, presenter, opaque, onPresenter]);
  useLayoutEffect(() => view?.show(buffer, { x, y, width, height }), [view, buffer, x, y, width, height]);
  useImperativeHandle<PixelView | null, PixelView | null>(ref, () => view, [view]);

  return <div {...attributes} ref={box} />;
}
