import { bridge } from './bridge.ts';

/** Opens a file that is dropped anywhere on the window. */
export function acceptDrops(): void {
  const highlight = (isOn: boolean): boolean => document.body.classList.toggle('dropping', isOn);
  window.addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    event.dataTransfer.dropEffect = 'copy';
    highlight(true);
  });
  window.addEventListener('dragleave', ({ relatedTarget }) => relatedTarget ?? highlight(false));
  window.addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    highlight(false);
    if (!file) return;
    event.preventDefault();
    bridge.openDropped(file);
  });
}
