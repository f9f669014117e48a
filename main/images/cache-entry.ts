import { existsSync } from 'node:fs';
import { utimes } from 'node:fs/promises';
import path from 'node:path';
import { builtInScene, type RendererSource } from 'pixelpane/main';
import type { PictureInfo } from '../../common/app/picture.ts';
import { type CacheFolder, DAMAGE_SUFFIX, identify, removeEntry, type SourceFile } from './cache-folder.ts';
import { isAbort } from './errors.ts';
import { toPictureInfo } from './info.ts';
import { DiskSpaceError, runTool, type ToolEvent } from './tool.ts';

/** A disk that damages the entry again and again is not fought for ever. */
const MAX_REPAIRS = 5;

export interface Shown {
  info: PictureInfo;
  source: RendererSource;
}

/** One run of the picture tool. */
export interface Build {
  ready: Promise<Shown>;
  finished: Promise<void>;
}

/** One pyramid file while it is in use, and the process that builds it. */
export class CacheEntry {
  /** One for each holder of the entry. */
  readonly holders = new Set<{ onProgress?(fraction: number): void }>();
  readonly #toolPath: string;
  readonly #folder: CacheFolder;
  readonly #source: SourceFile;
  readonly #path: string;
  readonly #closing = new AbortController();
  readonly #after?: Promise<void>;
  #build?: Build;
  #state: 'working' | 'complete' | 'failed' = 'working';
  #isPartial = false;
  #repairs = 0;

  /** Nothing starts until `after`, which is the closing of an earlier entry for the same file. */
  constructor(toolPath: string, folder: CacheFolder, source: SourceFile, after?: Promise<void>) {
    this.#toolPath = toolPath;
    this.#folder = folder;
    this.#source = source;
    this.#path = path.join(folder.path, source.entryName);
    this.#after = after;
  }

  /** Joins the build that is under way, or else has the tool check the file and build it if need be. */
  build(): Build {
    if (!this.#build || this.#state !== 'working') this.#build = this.#start();
    return this.#build;
  }

  /** Rebuilds the file if the scene has reported damage. */
  async repair(): Promise<void> {
    const isNeeded = () => this.#state === 'complete' && existsSync(this.#path + DAMAGE_SUFFIX);
    if (!isNeeded() || this.#repairs >= MAX_REPAIRS) return;
    const now = await identify(this.#source.path, this.#source.page).catch(() => undefined);
    if (now?.entryName !== this.#source.entryName || !isNeeded()) return;
    this.#repairs++;
    this.build();
  }

  /** Stops the tool, and removes the file unless it is complete. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#build?.finished.catch(() => {});
    if (this.#isPartial) await removeEntry(this.#path);
  }

  #start(): Build {
    this.#state = 'working';
    let finished!: Promise<void>;
    const ready = new Promise<Shown>((resolve, reject) => {
      finished = this.#run(resolve);
      finished.catch(reject);
    });
    ready.catch(() => {}); // Nobody waits for a repair.
    return { ready, finished };
  }

  async #run(onReady: (shown: Shown) => void): Promise<void> {
    await this.#after;
    try {
      await this.#runTool(onReady).catch(async (error) => {
        if (!(error instanceof DiskSpaceError && (await this.#folder.free(error.missingBytes)))) throw error;
        await this.#runTool(onReady);
      });
    } catch (error) {
      this.#state = 'failed';
      // A cancelled tool removes its own file, and by now another process may be building one of that name.
      if (isAbort(error)) this.#isPartial = false;
      throw error;
    }
    this.#isPartial = false;
    await utimes(this.#path, new Date(), new Date()).catch(() => {});
    await this.#folder.trim(this.#source.entryName);
    this.#state = 'complete';
    this.#reportProgress(1);
    void this.repair();
  }

  #runTool(onReady: (shown: Shown) => void): Promise<void> {
    const { path: input, page, bytes, entryName } = this.#source;
    let shown: Shown | undefined;
    const onEvent = (event: ToolEvent) => {
      if (event.event === 'info') {
        const source = builtInScene('image', `${event.geometry} ${path.toNamespacedPath(this.#path)}`);
        shown = { info: toPictureInfo(event, input, bytes, page), source };
      } else if (event.event === 'building') {
        this.#isPartial = true;
      } else if (event.event === 'ready' && shown) {
        onReady(shown);
        void this.#folder.trim(entryName);
      } else if (event.event === 'progress') {
        this.#reportProgress(event.fraction);
      }
    };
    const fields = { input, page, entry: this.#path };
    return runTool(this.#toolPath, { command: 'pyramid', fields, signal: this.#closing.signal, onEvent });
  }

  #reportProgress(fraction: number): void {
    for (const holder of this.holders) holder.onProgress?.(fraction);
  }
}
