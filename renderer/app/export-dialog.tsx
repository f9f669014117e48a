import { type ReactElement, useState } from 'react';
import { EXPORT_FORMATS } from '../../common/app/picture.ts';
import type { ExportChoice } from '../../common/app/protocol.ts';
import { act } from './bridge.ts';
import { Segmented } from './controls.tsx';
import { FORMAT_NAMES, formatSize } from './format.ts';
import { Modal } from './modal.tsx';
import { useShownPicture, useUi } from './store.ts';

export function ExportDialog(): ReactElement {
  const picture = useShownPicture();
  const frame = useUi((state) => state.canvas)?.frame;
  const [choice, setChoice] = useState<ExportChoice>({
    subject: picture ? 'picture' : 'view',
    format: picture?.format === 'jpeg' ? 'jpeg' : 'png',
    srgb: false,
    strip: false,
  });
  const change = (part: Partial<ExportChoice>): void => setChoice({ ...choice, ...part });
  const isWhole = choice.subject === 'picture';
  const size = isWhole ? picture : frame;
  return (
    <Modal title="Export" confirm={{ caption: 'Export…', onConfirm: () => act({ type: 'export', choice }) }}>
      <Segmented<ExportChoice['subject']>
        label={size ? `What (${formatSize(size)} pixels)` : 'What'}
        options={[
          ['picture', 'Whole picture', !picture],
          ['view', 'Current view'],
        ]}
        value={choice.subject}
        onChange={(subject) => change({ subject })}
      />
      <Segmented
        label="Format"
        options={EXPORT_FORMATS.map((format) => [format, FORMAT_NAMES[format]] as const)}
        value={choice.format}
        onChange={(format) => change({ format })}
      />
      <label className="field">
        <span>Quality: {choice.quality ?? 'automatic'}</span>
        <input
          type="range"
          min={1}
          max={100}
          value={choice.quality ?? 95}
          disabled={choice.format !== 'jpeg' && choice.format !== 'webp'}
          onChange={({ target }) => change({ quality: target.valueAsNumber })}
        />
      </label>
      <fieldset className="checks" disabled={!isWhole} aria-label="Colour and metadata">
        <label>
          <input type="checkbox" checked={choice.srgb} onChange={({ target }) => change({ srgb: target.checked })} />
          Convert to sRGB
        </label>
        <label>
          <input type="checkbox" checked={choice.strip} onChange={({ target }) => change({ strip: target.checked })} />
          Remove metadata
        </label>
      </fieldset>
    </Modal>
  );
}
