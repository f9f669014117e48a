import { Compass, Contrast, Download, FolderOpen, Gauge, Info, Maximize, Minus, Plus } from 'lucide-react';
import type { PresentedFrame } from 'pixelpane/react';
import { type MouseEvent, type ReactElement, useCallback, useRef } from 'react';
import type { Scene } from '../../common/app/protocol.ts';
import { act, shortcut } from './bridge.ts';
import { IconButton, Segmented } from './controls.tsx';
import { formatZoom } from './format.ts';
import { setText, useFrames } from './frames.ts';
import { command } from './requests.ts';
import { togglePanel, useApp, useUi } from './store.ts';

const SCENES: [Scene, string][] = [
  ['tiles', 'Tiles'],
  ['mandelbrot', 'Mandelbrot'],
  ['image', 'Picture'],
];

/** After a click the keys still pan and zoom. A press of Enter or Space, whose `detail` is 0, leaves the focus alone. */
function returnFocus({ detail }: MouseEvent): void {
  if (detail > 0) setTimeout(() => document.querySelector('dialog') ?? document.getElementById('canvas')?.focus());
}

function ViewTools(): ReactElement {
  const zoom = useRef<HTMLButtonElement>(null);
  const compass = useRef<HTMLSpanElement>(null);
  useFrames(
    useCallback(({ view }: PresentedFrame) => {
      setText(zoom.current, formatZoom(view.zoom));
      compass.current?.style.setProperty('--turn', `${view.rotation}deg`);
    }, []),
  );
  return (
    <>
      <IconButton
        icon={Minus}
        label="Zoom out"
        keys="−"
        onClick={() => command({ type: 'zoom', factor: Math.SQRT1_2 })}
      />
      <button
        type="button"
        className="tool zoom"
        ref={zoom}
        aria-label="Actual pixels"
        title="Actual pixels (1)"
        onClick={() => command({ type: 'view', view: { zoom: 1 } })}
      />
      <IconButton icon={Plus} label="Zoom in" keys="+" onClick={() => command({ type: 'zoom', factor: Math.SQRT2 })} />
      <IconButton icon={Maximize} label="Fit" keys="0" onClick={() => command({ type: 'fit' })} />
      <span className="compass" ref={compass}>
        <IconButton
          icon={Compass}
          label="Reset rotation"
          onClick={() => command({ type: 'view', view: { rotation: 0 } })}
        />
      </span>
    </>
  );
}

export function Toolbar(): ReactElement {
  const scene = useApp((state) => state.scene);
  const customName = useApp((state) => state.launch.customName);
  const hasCanvas = useApp((state) => state.renderer !== undefined);
  const panel = useUi((state) => state.panel);
  return (
    <header className="toolbar" onClickCapture={returnFocus}>
      <Segmented<Scene>
        label="Scene"
        hideLabel
        options={customName ? [...SCENES, ['custom', customName]] : SCENES}
        value={scene}
        onChange={(next) => act({ type: 'showScene', scene: next })}
      />
      <div className="group">
        <IconButton
          icon={FolderOpen}
          label="Open"
          captioned
          keys={shortcut('O')}
          onClick={() => act({ type: 'open' })}
        />
        <IconButton
          icon={Download}
          label="Export"
          captioned
          keys={shortcut('E')}
          disabled={!hasCanvas}
          onClick={() => useUi.setState({ dialog: 'export' })}
        />
      </div>
      <fieldset className="group middle" aria-label="View" disabled={!hasCanvas}>
        <ViewTools key={String(hasCanvas)} />
      </fieldset>
      <div className="group">
        <IconButton
          icon={Contrast}
          label="Contrast"
          keys={shortcut('K')}
          aria-pressed={panel === 'contrast'}
          onClick={() => togglePanel('contrast')}
        />
        <IconButton
          icon={Info}
          label="Picture information"
          keys={shortcut('I')}
          aria-pressed={panel === 'info'}
          onClick={() => togglePanel('info')}
        />
        <IconButton
          icon={Gauge}
          label="Under the hood"
          captioned
          keys={shortcut('U')}
          aria-pressed={panel === 'hood'}
          onClick={() => togglePanel('hood')}
        />
      </div>
    </header>
  );
}
