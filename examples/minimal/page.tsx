import { type CanvasController, NativeCanvas } from 'pixelpane/react';
import { type ReactElement, useRef } from 'react';
import { createRoot } from 'react-dom/client';

function App(): ReactElement {
  const canvas = useRef<CanvasController>(null);
  return (
    <NativeCanvas ref={canvas} renderer="rings" style={{ position: 'fixed', inset: 0 }}>
      <button type="button" style={{ margin: 16 }} onClick={() => canvas.current?.send('colour', 'ff8800')}>
        Orange
      </button>
    </NativeCanvas>
  );
}

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
