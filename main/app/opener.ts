import path from 'node:path';
import type { View } from 'pixelpane/main';
import {
  isSavedViewName,
  isUnpacked,
  MovedPictureError,
  neighbour,
  type PictureStore,
  readSavedView,
  SAVED_VIEW_EXTENSION,
  type SavedView,
} from '../images/index.ts';
import type { Dialogs } from './dialogs.ts';
import type { Scenes } from './scenes.ts';
import { MAX_RECENT } from './settings.ts';
import { type AppStore, notify } from './store.ts';
import type { TaskContext, Tasks } from './tasks.ts';

export interface OpenHow {
  /** Counts from 0. */
  page?: number;
  view?: Partial<View>;
}

export interface OpenerParts {
  dialogs: Dialogs;
  store: AppStore;
  tasks: Tasks;
  scenes: Scenes;
  pictures: PictureStore;
  cacheDir: string;
  /** Called when a file has opened at no particular page. */
  play(): void;
}

/** Opens pictures and saved views. Until one can be shown, and if it cannot, the current scene stays. */
export class Opener {
  readonly #parts: OpenerParts;
  /** The opening that has not shown its picture yet. */
  #pending?: AbortController;
  /** Where stepping through the folder goes on from: the last file tried, so that a bad one can be passed. */
  #cursor?: string;
  #steps: Promise<unknown> = Promise.resolve();

  constructor(parts: OpenerParts) {
    this.#parts = parts;
  }

  async choose(): Promise<void> {
    const { dialogs, store } = this.#parts;
    const beside = this.#cursor ?? store.getState().recent[0];
    const [file] = await dialogs.picturesToOpen('Open', { beside, otherExtensions: [SAVED_VIEW_EXTENSION] });
    if (file) await this.open(file);
  }

  /** Resolves when all detail is there. */
  async open(name: string, how: OpenHow = {}): Promise<void> {
    const file = path.resolve(name);
    if (!isSavedViewName(file)) return this.#openPicture(file, how, () => this.#remember(file));
    const { tasks, cacheDir } = this.#parts;
    const saved = await tasks
      .run(`Opening ${path.basename(file)}`, (context) => readSavedView(file, { ...context, cacheDir }))
      .catch((error) => this.#findMovedPicture(error));
    if (!saved) return;
    const view = { ...saved.view, ...how.view };
    if (saved.scene === 'image') {
      return this.#openPicture(saved.picture, { page: how.page ?? saved.page, view }, () => this.#remember(file));
    }
    this.#pending?.abort();
    this.#parts.scenes.show(saved.scene, view);
    this.#remember(file);
  }

  async stepFile(by: 1 | -1): Promise<void> {
    // One after the other, so that a held key moves as many files as it repeats.
    const step = this.#steps.then(async () => {
      const file = this.#cursor && (await neighbour(this.#cursor, by));
      this.#cursor = file ?? this.#cursor;
      return file;
    });
    this.#steps = step;
    const file = await step;
    if (file) await this.#openPicture(file, { view: this.#viewToKeep() });
    else if (this.#cursor) notify(this.#parts.store, 'done', 'There is no other picture in this folder');
  }

  async stepPage(by: 1 | -1): Promise<void> {
    const info = this.#parts.scenes.picture?.info;
    if (!info || info.pageCount < 2) return;
    const page = (info.page + by + info.pageCount) % info.pageCount;
    await (info.animation ? this.showPage(page) : this.#openPicture(info.path, { page, view: this.#viewToKeep() }));
  }

  /** Another page of the current picture, in the same view. */
  async showPage(page: number): Promise<void> {
    const { picture, current } = this.#parts.scenes;
    if (picture) await this.#openPicture(picture.info.path, { page, view: current?.view });
  }

  #viewToKeep(): View | undefined {
    const { preferences, scene } = this.#parts.store.getState();
    return preferences.keepView && scene === 'image' ? this.#parts.scenes.current?.view : undefined;
  }

  #openPicture(file: string, { page, view }: OpenHow, onShown?: () => void): Promise<void> {
    const { tasks, pictures, scenes } = this.#parts;
    this.#pending?.abort();
    const abort = new AbortController();
    this.#pending = abort;
    if (!this.#cursor || path.dirname(file) === path.dirname(this.#cursor)) this.#cursor = file;
    const work = async (context: TaskContext): Promise<void> => {
      const picture = await pictures.open(file, { ...context, page });
      if (context.signal.aborted) return picture.close();
      this.#pending = undefined;
      const isEmbedded = isUnpacked(file, this.#parts.cacheDir);
      this.#cursor = isEmbedded ? undefined : file;
      scenes.showPicture(picture, view);
      this.#parts.store.setState({ isEmbedded });
      onShown?.();
      if (page === undefined) this.#parts.play();
      context.signal.addEventListener('abort', () => scenes.closePicture(picture));
      await picture.finished;
    };
    return tasks.run(`Opening ${path.basename(file)}`, work, abort);
  }

  async #findMovedPicture(error: unknown): Promise<SavedView | undefined> {
    if (!(error instanceof MovedPictureError)) throw error;
    const name = path.basename(error.saved.picture);
    const response = await this.#parts.dialogs.question({
      type: 'question',
      title: 'Pixelpane',
      message: `Where is ${name}?`,
      detail: error.message,
      buttons: ['Find Picture…', 'Cancel'],
      cancelId: 1,
    });
    const [picture] =
      response === 0 ? await this.#parts.dialogs.picturesToOpen(`Find ${name}`, { beside: error.file }) : [];
    return picture ? { ...error.saved, picture } : undefined;
  }

  #remember(file: string): void {
    this.#parts.store.setState(({ recent }) => ({
      recent: [file, ...recent.filter((other) => other !== file)].slice(0, MAX_RECENT),
    }));
  }
}
