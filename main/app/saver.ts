import { existsSync } from 'node:fs';
import path from 'node:path';
import { app } from 'electron';
import { EXTENSIONS } from '../../common/app/picture.ts';
import type { ExportChoice } from '../../common/app/protocol.ts';
import { exportPicture, exportView, SAVED_VIEW_EXTENSION, writeSavedView } from '../images/index.ts';
import type { Dialogs } from './dialogs.ts';
import type { Scenes } from './scenes.ts';
import { type AppStore, notify } from './store.ts';
import type { TaskContext, Tasks } from './tasks.ts';

export interface SaverParts {
  dialogs: Dialogs;
  store: AppStore;
  tasks: Tasks;
  scenes: Scenes;
  toolPath: string;
}

/** Asks where, and writes exports and saved views. */
export class Saver {
  readonly #parts: SaverParts;

  constructor(parts: SaverParts) {
    this.#parts = parts;
  }

  async export({ subject, ...choice }: ExportChoice): Promise<void> {
    const { scenes, store, tasks, toolPath } = this.#parts;
    const [shown, picture] = [scenes.current, this.#picture()];
    const whole = subject === 'picture' ? picture : undefined;
    if (!shown) return;
    const output = await this.#ask('Export', whole ? 'export' : 'view', EXTENSIONS[choice.format]);
    if (!output) return;

    const write = async (context: TaskContext): Promise<void> => {
      const options = { ...choice, ...context, force: true }; // The dialog has asked about replacing.
      if (whole) return exportPicture(toolPath, whole.info.path, output, { ...options, page: whole.info.page });
      await picture?.finished;
      return exportView(toolPath, { source: shown.source, view: shown.view, ...shown.metrics }, output, options);
    };
    await tasks.run(`Exporting ${path.basename(output)}`, write);
    notify(store, 'done', `Exported ${path.basename(output)}`);
  }

  async saveView(): Promise<void> {
    const { scenes, store } = this.#parts;
    const { scene } = store.getState();
    const [view, info] = [scenes.current?.view, this.#picture()?.info];
    if (!view || scene === 'custom') return;
    const file = await this.#ask('Save View', 'view', [SAVED_VIEW_EXTENSION]);
    if (!file) return;
    if (scene !== 'image') await writeSavedView(file, { scene, view });
    else if (info) await writeSavedView(file, { scene, view, picture: info.path, page: info.page });
    notify(store, 'done', `Saved ${path.basename(file)}`);
  }

  #picture(): Scenes['picture'] {
    return this.#parts.store.getState().scene === 'image' ? this.#parts.scenes.picture : undefined;
  }

  async #ask(title: string, suffix: string, extensions: readonly string[]): Promise<string | undefined> {
    const { dialogs, store } = this.#parts;
    const source = this.#picture()?.info.path;
    const { dir, name } = source ? path.parse(source) : { dir: app.getPath('home'), name: store.getState().scene };
    const filePath = await dialogs.fileToSave({
      title,
      defaultPath: path.join(dir, `${name}-${suffix}.${extensions[0]}`),
      filters: [{ name: `.${extensions[0]} files`, extensions: [...extensions] }],
      properties: ['showOverwriteConfirmation', 'createDirectory'],
    });
    if (!filePath) return undefined;
    if (extensions.includes(path.extname(filePath).slice(1).toLowerCase())) return filePath;
    // GTK adds no extension, and nobody has agreed to replace the file that has one.
    const completed = `${filePath}.${extensions[0]}`;
    if (existsSync(completed)) throw new Error(`${path.basename(completed)} exists; give its full name to replace it`);
    return completed;
  }
}
