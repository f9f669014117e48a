import type { ReactElement } from 'react';
import { ContrastPanel } from './contrast-panel.tsx';
import { Dialogs } from './dialogs.tsx';
import { HoodPanel } from './hood/hood-panel.tsx';
import { InfoPanel } from './info-panel.tsx';
import { MainCanvas } from './main-canvas.tsx';
import { Stage } from './stage.tsx';
import { StatusBar } from './status-bar.tsx';
import { useApp, useUi } from './store.ts';
import { Toolbar } from './toolbar.tsx';

export function App(): ReactElement {
  const isBare = useApp((state) => state.launch.bare);
  const panel = useUi((state) => state.panel);
  if (isBare) return <MainCanvas />;
  return (
    <div className="app">
      <Toolbar />
      <Stage />
      {panel === 'info' && <InfoPanel />}
      {panel === 'contrast' && <ContrastPanel />}
      {panel === 'hood' && <HoodPanel />}
      <StatusBar />
      <Dialogs />
    </div>
  );
}
