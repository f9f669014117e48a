import { NativeCanvas } from 'pixelpane/react';
import { type ReactElement, useState } from 'react';
import { createRoot } from 'react-dom/client';

function App(): ReactElement {
  const [fills, setFills] = useState(false);
  return (
    <>
      <NativeCanvas renderer="video" fit={fills ? 'cover' : 'contain'} style={{ position: 'fixed' }} />
      <NativeCanvas
        renderer="video"
        fit="contain"
        interactive={false}
        className="inset"
        style={{ position: 'fixed', width: 192, height: 108 }}
      />
      <label>
        <input type="checkbox" checked={fills} onChange={({ target }) => setFills(target.checked)} /> Fill the window
      </label>
    </>
  );
}

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
