import type { CanvasController, CanvasOptions, CanvasStatus } from 'pixelpane/react';
import { create } from 'zustand';
import type { AppState, Dialog, Panel } from '../../common/app/protocol.ts';

/** A copy of the main process's state. It is filled before the first render. */
export const useApp = create<AppState>(() => ({}) as AppState);

export type Tuning = Pick<CanvasOptions, 'transport' | 'presenter' | 'bufferCount' | 'pixelFormat' | 'reusePans'>;

interface UiState {
  panel?: Panel;
  dialog?: Dialog;
  /** What has been switched under the hood. */
  tuning: Tuning;
  canvas: CanvasController | null;
  status: CanvasStatus;
}

/** What only the page knows. Nothing in here changes with every frame. */
export const useUi = create<UiState>(() => ({ tuning: {}, canvas: null, status: { phase: 'starting' } }));

export function togglePanel(panel: Panel): void {
  useUi.setState((state) => ({ panel: state.panel === panel ? undefined : panel }));
}

export const useShownPicture = (): AppState['picture'] =>
  useApp(({ scene, picture }) => (scene === 'image' ? picture : undefined));
