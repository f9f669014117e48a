import type { ReactElement, ReactNode } from 'react';
import { useUi } from './store.ts';

interface ModalProps {
  title: string;
  children: ReactNode;
  /** Without it there is only a Close button. */
  confirm?: { caption: string; onConfirm(): void };
}

function show(dialog: HTMLDialogElement | null): void {
  if (dialog && !dialog.open) dialog.showModal();
}

export function Modal({ title, children, confirm }: ModalProps): ReactElement {
  return (
    <dialog ref={show} aria-label={title} onClose={() => useUi.setState({ dialog: undefined })}>
      <form method="dialog" onSubmit={confirm?.onConfirm}>
        <h2>{title}</h2>
        {children}
        <footer>
          {confirm && (
            <button type="button" onClick={({ currentTarget }) => currentTarget.closest('dialog')?.close()}>
              Cancel
            </button>
          )}
          <button type="submit" className="primary">
            {confirm?.caption ?? 'Close'}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
