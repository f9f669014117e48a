import { type CanvasController, NativeCanvas } from 'pixelpane/react';
import { type ReactElement, useRef, useState } from 'react';
import { createRoot } from 'react-dom/client';

const clock = (seconds: number): string =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

function Player({ file }: { file: string }): ReactElement {
  const canvas = useRef<CanvasController>(null);
  const [mpv, setMpv] = useState<Record<string, string>>({});
  const note = (name: string, text: string): void => setMpv((old) => ({ ...old, [name]: text }));
  const [position, duration] = [Number(mpv['time-pos'] ?? 0), Number(mpv.duration ?? 0)];

  function seek(seconds: string): void {
    note('time-pos', seconds);
    canvas.current?.send('seek', seconds);
  }

  return (
    <section aria-label={file}>
      <NativeCanvas
        ref={canvas}
        renderer={file}
        onMessage={(name, data) => note(name, new TextDecoder().decode(data))}
        onError={({ message }) => note('error', message)}
      />
      <footer>
        <button type="button" onClick={() => canvas.current?.send('toggle')}>
          {mpv.pause === 'yes' ? 'Play' : 'Pause'}
        </button>
        <input
          type="range"
          aria-label="Position"
          max={duration}
          step={0.1}
          value={position}
          onChange={({ target }) => seek(target.value)}
        />
        <span>{mpv.error ?? `${clock(position)} / ${clock(duration)}`}</span>
      </footer>
    </section>
  );
}

const files: string[] = JSON.parse(new URLSearchParams(location.search).get('files') ?? '[]');
createRoot(document.getElementById('root') as HTMLElement).render(
  [...new Set(files)].map((file) => <Player key={file} file={file} />),
);
