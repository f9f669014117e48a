import {
  type BrowserWindow,
  dialog,
  type MessageBoxOptions,
  type OpenDialogOptions,
  type SaveDialogOptions,
} from 'electron';

/** The window's native dialogs. Each gives undefined when it is cancelled, or when another is already open. */
export class Dialogs {
  readonly #window: BrowserWindow;
  #isOpen = false;

  constructor(window: BrowserWindow) {
    this.#window = window;
  }

  fileToOpen(options: OpenDialogOptions): Promise<string | undefined> {
    return this.#alone(async () => (await dialog.showOpenDialog(this.#window, options)).filePaths[0]);
  }

  fileToSave(options: SaveDialogOptions): Promise<string | undefined> {
    return this.#alone(async () => {
      const { canceled, filePath } = await dialog.showSaveDialog(this.#window, options);
      return canceled ? undefined : filePath;
    });
  }

  /** Gives the index of the button. */
  question(options: MessageBoxOptions): Promise<number | undefined> {
    return this.#alone(async () => (await dialog.showMessageBox(this.#window, options)).response);
  }

  async #alone<T>(show: () => Promise<T>): Promise<T | undefined> {
    if (this.#isOpen) return undefined;
    this.#isOpen = true;
    try {
      return await show();
    } finally {
      this.#isOpen = false;
    }
  }
}
