// Frames go past React: whatever follows them writes to the DOM itself.
import type { PresentedFrame } from 'pixelpane/react';
import { useEffect } from 'react';
import { useUi } from './store.ts';

type FrameListener = (frame: PresentedFrame) => void;

const listeners = new Set<FrameListener>();

export function announceFrame(frame: PresentedFrame): void {
  for (const listener of listeners) listener(frame);
}

/** Returns the function that unsubscribes. */
export function onFrame(listener: FrameListener): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** Calls `listener`, which must be stable, with the frame on screen and with each one after it. */
export function useFrames(listener: FrameListener): void {
  useEffect(() => {
    const current = useUi.getState().canvas?.frame;
    if (current) listener(current);
    return onFrame(listener);
  }, [listener]);
}

/** Writing even the same text would make the browser paint it again. */
export function setText(element: Element | null, text: string): void {
  if (element && element.textContent !== text) element.textContent = text;
}
