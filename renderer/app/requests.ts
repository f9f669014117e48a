import type { ViewCommand } from 'pixelpane/react';
import type { AppEvent } from '../../common/app/protocol.ts';
import { messageOf } from '../../common/errors.ts';
import { act } from './bridge.ts';
import { togglePanel, useApp, useUi } from './store.ts';

export function command(viewCommand: ViewCommand): void {
  useUi.getState().canvas?.command(viewCommand);
}

async function copyView(): Promise<void> {
  const { canvas } = useUi.getState();
  if (!canvas) return;
  try {
    await navigator.clipboard.write([new ClipboardItem({ 'image/png': await canvas.toBlob() })]);
    act({ type: 'notify', kind: 'done', text: 'Copied the view' });
  } catch (error) {
    act({ type: 'notify', kind: 'error', text: `The view cannot be copied: ${messageOf(error)}` });
  }
}

/** Does what the main process or the menu asks. */
export function handleEvent(event: AppEvent): void {
  if (event.type === 'state') useApp.setState(event.change);
  else if (event.type === 'command') command(event.command);
  else if (event.type === 'togglePanel') togglePanel(event.panel);
  else if (event.type === 'showDialog') useUi.setState({ dialog: event.dialog });
  else void copyView();
}
