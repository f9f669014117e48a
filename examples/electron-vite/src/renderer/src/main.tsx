import { type CanvasStatus, NativeCanvas } from 'pixelpane/react';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';

/** From the app's preload. */
declare const electronVersion: string;

function showStatus({ transport }: CanvasStatus): void {
  document.title = `Electron ${electronVersion}, transport ${transport?.kind ?? 'unknown'}`;
}

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <NativeCanvas renderer="map" onStatus={showStatus} />
    <NativeCanvas renderer="fractal" />
  </StrictMode>,
);
