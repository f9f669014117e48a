import { type CanvasController, type CanvasStatus, NativeCanvas } from 'pixelpane/react';
import { type ReactElement, useEffect } from 'react';
import { MAIN_CANVAS } from '../../common/app/protocol.ts';
import { act } from './bridge.ts';
import { announceFrame } from './frames.ts';
import { useApp, useUi } from './store.ts';

const keepCanvas = (canvas: CanvasController | null): void => useUi.setState({ canvas });
const keepStatus = (status: CanvasStatus): void => useUi.setState({ status });
const report = ({ message }: Error): void => act({ type: 'notify', kind: 'error', text: message.slice(0, 4096) });

export function MainCanvas(): ReactElement | null {
  const renderer = useApp((state) => state.renderer);
  const { transport, presenter } = useApp((state) => state.launch);
  const scroll = useApp((state) => state.preferences.scroll);
  const tuning = useUi((state) => state.tuning);

  useEffect(() => {
    if (renderer && document.activeElement === document.body) document.getElementById('canvas')?.focus();
  }, [renderer]);

  if (!renderer) return null;
  return (
    <NativeCanvas
      id="canvas"
      aria-label="Canvas. Arrow keys pan, plus and minus zoom, 0 fits."
      ref={keepCanvas}
      renderer={renderer}
      viewKey={MAIN_CANVAS}
      scroll={scroll}
      follow
      {...{ transport, presenter, ...tuning }}
      onFrame={announceFrame}
      onStatus={keepStatus}
      onError={report}
    />
  );
}
