import { type CanvasController, NativeCanvas } from 'pixelpane/react';
import { type ReactElement, useEffect, useRef, useState } from 'react';
import { createRoot } from 'react-dom/client';

const DOCUMENT = `
  2000 1000 -1 Window
  1880 1140 0 Main process
  2240 1140 0 Page
  1760 1280 1 Renderer
  2000 1280 1 Shared memory
  2240 1280 2 Canvas`;

function App(): ReactElement {
  const canvas = useRef<CanvasController>(null);
  const [selection, setSelection] = useState('');
  const [, x, y, label] = /^(\S+) (\S+) (.*)/.exec(selection) ?? [];
  useEffect(() => canvas.current?.send('load', DOCUMENT), []);

  function rename(text: string): void {
    setSelection(`${x} ${y} ${text}`);
    canvas.current?.send('rename', text);
  }

  return (
    <>
      <NativeCanvas
        ref={canvas}
        renderer="diagram"
        onMessage={(_, data) => setSelection(new TextDecoder().decode(data))}
      />
      <aside>
        <button type="button" onClick={() => canvas.current?.fit()}>
          Fit
        </button>
        {selection && (
          <input aria-label="Label" maxLength={40} value={label} onChange={({ target }) => rename(target.value)} />
        )}
        <output>{selection ? `At ${x}, ${y}` : 'Select a box'}</output>
      </aside>
    </>
  );
}

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
