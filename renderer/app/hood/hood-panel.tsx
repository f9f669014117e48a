import { BUFFER_COUNTS, type PixelFormat, TRANSPORTS } from 'pixelpane/react';
import type { ReactElement } from 'react';
import { Segmented, SidePanel } from '../controls.tsx';
import { type Tuning, useUi } from '../store.ts';
import { BufferDiagram } from './buffer-diagram.tsx';
import { Timings } from './timings.tsx';

const FORMATS: [PixelFormat, string][] = [
  ['BYTE_RGBA_PRE', 'RGBA'],
  ['BYTE_BGRA_PRE', 'BGRA'],
  ['INT_ARGB_PRE', 'INT ARGB'],
];

const tune = (change: Tuning): void => useUi.setState(({ tuning }) => ({ tuning: { ...tuning, ...change } }));

/** The switches show what is in use, which may not be what was asked for. Unmounted, the panel does no work. */
export function HoodPanel(): ReactElement {
  const hasCanvas = useUi((state) => state.canvas !== null);
  const { transport, presenter, layout, pixelFormat, info } = useUi((state) => state.status);
  const reusePans = useUi((state) => state.tuning.reusePans ?? true);
  if (!hasCanvas || !transport || !layout) {
    return (
      <SidePanel title="Under the hood">
        <p className="quiet">Nothing is being drawn.</p>
      </SidePanel>
    );
  }
  return (
    <SidePanel title="Under the hood">
      <Timings />
      <BufferDiagram layout={layout} />
      <Segmented
        label="Transport"
        options={TRANSPORTS.map((name) => [name, name] as const)}
        value={transport.kind}
        onChange={(name) => tune({ transport: name })}
      />
      <p className="reason">Because {transport.reason}.</p>
      <Segmented<'webgl' | 'software'>
        label="Presenter"
        options={[
          ['webgl', 'WebGL2'],
          ['software', 'Software'],
        ]}
        value={presenter?.kind}
        onChange={(name) => tune({ presenter: name })}
      />
      <p className="reason">Because {presenter?.reason}.</p>
      <Segmented
        label="Buffers"
        options={BUFFER_COUNTS.map((count) => [count, String(count)] as const)}
        value={layout.bufferCount}
        onChange={(bufferCount) => tune({ bufferCount })}
      />
      <Segmented
        label="Pixel format"
        options={FORMATS.map(([format, name]) => [format, name, (info?.format ?? format) !== format] as const)}
        value={pixelFormat}
        onChange={(format) => tune({ pixelFormat: format })}
      />
      <Segmented
        label="A pan draws"
        options={[
          ['strips', 'New strips'],
          ['all', 'Everything'],
        ]}
        value={reusePans ? 'strips' : 'all'}
        onChange={(what) => tune({ reusePans: what === 'strips' })}
      />
    </SidePanel>
  );
}
