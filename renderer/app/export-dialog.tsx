import { type ReactElement, useEffect, useState } from 'react';
import { EXPORT_FORMATS, type ExportFormat, holdsAllPages, type PictureInfo } from '../../common/app/picture.ts';
import type { ExportChoice } from '../../common/app/protocol.ts';
import { DEFAULT_FPS } from '../../common/app/writing.ts';
import { act } from './bridge.ts';
import { Check, Segmented } from './controls.tsx';
import { EmbedField, OverlayFields, RecordingFields } from './export-fields.tsx';
import { FORMAT_NAMES, formatSize } from './format.ts';
import { Modal } from './modal.tsx';
import { useApp, useShownPicture, useUi } from './store.ts';

type Subject = ExportChoice['subject'] | 'saved';

const holdsFrames = (format: ExportFormat): boolean => format === 'webp' || format === 'tiff';

function usualFormat(picture: PictureInfo | undefined): ExportFormat {
  if (picture?.animation === 'playable') return 'webp';
  if (picture && picture.pageCount > 1) return 'tiff';
  return picture?.format === 'jpeg' || picture?.format === 'tiff' ? picture.format : 'png';
}

function Preview(): ReactElement {
  const { leftOut = [], fault } = useApp((state) => state.exportPreview) ?? {};
  return (
    <p className="caution" role="status">
      {fault ?? (leftOut.length > 0 && `Leaves out ${leftOut.join(', ')}.`)}
    </p>
  );
}

export function ExportDialog(): ReactElement {
  const picture = useShownPicture();
  const frame = useUi((state) => state.canvas)?.frame;
  const isCustom = useApp((state) => state.scene === 'custom');
  const [saved, setSaved] = useState<{ embed: boolean }>();
  const [choice, setChoice] = useState<ExportChoice>({
    subject: picture ? 'picture' : 'view',
    format: usualFormat(picture),
    srgb: false,
    strip: false,
    recording: { frames: 2 * DEFAULT_FPS, fps: DEFAULT_FPS, flies: true },
  });
  useEffect(() => act({ type: 'previewExport', choice }), [choice]);

  const { subject, format, pages = 'all', recording } = choice;
  const change = (part: Partial<ExportChoice>): void => setChoice({ ...choice, ...part });
  const choose = (next: Subject): void => {
    setSaved(next === 'saved' ? { embed: false } : undefined);
    if (next !== 'saved')
      change({ subject: next, format: next === 'recording' && !holdsFrames(format) ? 'webp' : format });
  };
  const size = saved ? undefined : subject === 'picture' ? picture : frame;
  const onConfirm = (): void => act(saved ? { type: 'saveView', ...saved } : { type: 'export', choice });
  return (
    <Modal title="Export" confirm={{ caption: 'Export…', onConfirm }}>
      <Segmented<Subject>
        label={size ? `What (${formatSize(size)} pixels)` : 'What'}
        options={[
          ['picture', 'Whole picture', !picture],
          ['view', 'Current view'],
          ['recording', 'Recording'],
          ['saved', 'Saved view', isCustom],
        ]}
        value={saved ? 'saved' : subject}
        onChange={choose}
      />
      {saved ? (
        <EmbedField embed={saved.embed} onChange={(embed) => setSaved({ embed })} />
      ) : (
        <>
          <Segmented
            label="Format"
            options={EXPORT_FORMATS.map(
              (name) => [name, FORMAT_NAMES[name], subject === 'recording' && !holdsFrames(name)] as const,
            )}
            value={format}
            onChange={(next) => change({ format: next })}
          />
          {subject === 'picture' && picture && picture.pageCount > 1 && (
            <Segmented<typeof pages>
              label={`${picture.pageCount} ${picture.animation ? 'frames' : 'pages'}`}
              options={[
                ['all', 'All in one file', !holdsAllPages(format, picture)],
                ['one', `Only number ${picture.page + 1}`],
                ['each', 'A file for each'],
              ]}
              value={pages === 'all' && !holdsAllPages(format, picture) ? 'one' : pages}
              onChange={(next) => change({ pages: next })}
            />
          )}
          {subject === 'recording' && recording && (
            <RecordingFields value={recording} format={format} onChange={(next) => change({ recording: next })} />
          )}
          <label className="field">
            <span>Quality: {choice.quality ?? 'automatic'}</span>
            <input
              type="range"
              min={1}
              max={100}
              value={choice.quality ?? 95}
              disabled={format !== 'jpeg' && format !== 'webp'}
              onChange={({ target }) => change({ quality: target.valueAsNumber })}
            />
          </label>
          <fieldset className="checks" disabled={subject !== 'picture'} aria-label="Colour and metadata">
            <Check label="Convert to sRGB" checked={choice.srgb} onChange={(srgb) => change({ srgb })} />
            <Check
              label="Remove location"
              checked={choice.stripLocation}
              onChange={(stripLocation) => change({ stripLocation })}
            />
            <Check label="Remove metadata" checked={choice.strip} onChange={(strip) => change({ strip })} />
          </fieldset>
          <OverlayFields value={choice.overlay} onChange={(overlay) => change({ overlay })} />
          <Preview />
        </>
      )}
    </Modal>
  );
}
