import { ImagePlus } from 'lucide-react';
import type { ReactElement } from 'react';
import { act } from './bridge.ts';
import { useApp } from './store.ts';

const RECENT_SHOWN = 4;

export function EmptyState(): ReactElement {
  const recent = useApp((state) => state.recent);
  const isOpening = useApp((state) => state.tasks.length > 0);
  if (isOpening) return <div className="empty" />;
  return (
    <div className="empty">
      <div className="drop-zone">
        <ImagePlus size={44} strokeWidth={1.4} aria-hidden />
        <h1>Drop a picture here</h1>
        <p>Photographs, scans, maps and slides, up to gigapixels.</p>
        <button type="button" className="primary" onClick={() => act({ type: 'open' })}>
          Open a picture…
        </button>
        {recent.length > 0 && (
          <nav aria-label="Recent files">
            {recent.slice(0, RECENT_SHOWN).map((file, index) => (
              <button type="button" key={file} title={file} onClick={() => act({ type: 'openRecent', index })}>
                {file.split(/[\\/]/).at(-1)}
              </button>
            ))}
          </nav>
        )}
      </div>
    </div>
  );
}
