// Exporting from the command line.
import { mkdir, stat } from 'node:fs/promises';
import { constants } from 'node:os';
import path from 'node:path';
import { builtInScene, type RendererSource, type Size, type View } from 'pixelpane/main';
import { EXTENSIONS } from '../../common/app/picture.ts';
import { blame, FileError, unlessAborted } from './errors.ts';
import { checkOutput, type ExportOptions, exportPicture, exportView } from './export.ts';
import { isSavedViewName, readSavedView } from './saved-view.ts';
import { PictureStore, type PictureStoreOptions } from './store.ts';
import { type Output, Terminal } from './terminal.ts';

const EXIT = { done: 0, failed: 1, usage: 2 };
const DEFAULT_SIZE: Size = { width: 1920, height: 1080 };
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The flags, parsed but not checked against each other. Relative paths start at the working directory. */
export interface ExportRequest extends Omit<ExportOptions, 'signal' | 'onProgress'> {
  /** Pictures and saved views. */
  files: string[];
  /** --export */
  output?: string;
  /** --export-dir */
  outputDir?: string;
  size?: Size;
  view?: Partial<View>;
  scene?: 'tiles' | 'mandelbrot' | 'image';
  /** --renderer */
  renderer?: RendererSource;
}

export interface ExportEnvironment extends PictureStoreOptions {
  /** By default, the process's. */
  stderr?: Output;
}

function misuseIn({ files, output, outputDir, format, scene, renderer }: ExportRequest): string | undefined {
  const drawn = renderer ? '--renderer' : scene && scene !== 'image' && `--scene ${scene}`;
  if ((output === undefined) === (outputDir === undefined)) return 'give either --export or --export-dir';
  if (renderer && scene) return 'give either --scene or --renderer';
  if (drawn && files.length > 0) return `give either a file or ${drawn}`;
  if (outputDir !== undefined && !format) return '--export-dir needs --format png, jpeg, tiff or webp';
  if (outputDir !== undefined && files.length === 0) return '--export-dir needs files to convert';
  if (output !== undefined && files.length > 1) return '--export takes one file; use --export-dir for several';
  if (scene === 'image' && files.length === 0) return '--scene image needs a picture';
  return undefined;
}

/** Tells files apart even where two spellings name the same one. */
async function identityOf(file: string): Promise<string | undefined> {
  const stats = await stat(file, { bigint: true }).catch(() => undefined);
  return stats && `${stats.dev}:${stats.ino}`;
}

class ExportRun {
  readonly #request: ExportRequest;
  readonly #toolPath: string;
  readonly #store: PictureStore;
  readonly #terminal: Terminal;
  readonly #signal: AbortSignal;
  #hasFailed = false;

  constructor(request: ExportRequest, env: ExportEnvironment, terminal: Terminal, signal: AbortSignal) {
    this.#request = request;
    this.#toolPath = env.toolPath;
    this.#store = new PictureStore(env);
    this.#terminal = terminal;
    this.#signal = signal;
  }

  /** Returns whether every file was written. */
  async run(): Promise<boolean> {
    const { files, output, outputDir = '' } = this.#request;
    if (output === undefined) await this.#attempt(undefined, () => this.#exportAll(outputDir));
    else await this.#attempt(files[0], () => this.#export(files[0], output, path.basename(output)));
    await this.#store.settled();
    return !this.#hasFailed;
  }

  async #attempt(input: string | undefined, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#hasFailed = true;
      if (this.#signal.aborted) return;
      const isAboutInput = input && error instanceof FileError && path.resolve(error.file) === path.resolve(input);
      const reason = isAboutInput ? error.reason : (error as Error).message;
      this.#terminal.say(input ? `${input}: ${reason}` : reason);
    }
  }

  async #exportAll(folder: string): Promise<void> {
    const { files, format = 'png' } = this.#request;
    await mkdir(folder, { recursive: true }).catch(blame(folder));
    const inputs = new Set(await Promise.all(files.map(identityOf)));
    const madeFrom = new Map<string | undefined, string>();
    for (const [index, input] of files.entries()) {
      this.#signal.throwIfAborted();
      const output = path.join(folder, `${path.parse(input).name}.${EXTENSIONS[format][0]}`);
      await this.#attempt(input, async () => {
        const existing = await identityOf(output);
        if (existing && madeFrom.has(existing)) {
          throw new FileError(input, `not written, because ${madeFrom.get(existing)} has taken the name ${output}`);
        }
        if (existing && inputs.has(existing) && existing !== (await identityOf(input))) {
          throw new FileError(input, `not written, because ${output} is another of the inputs`);
        }
        await this.#export(input, output, `${index + 1}/${files.length} ${path.basename(input)}`);
        inputs.delete(existing);
        madeFrom.set(await identityOf(output), input);
      });
    }
  }

  async #export(input: string | undefined, output: string, label: string): Promise<void> {
    const { format, quality, srgb, strip, force, page, size, view, scene = 'tiles', renderer } = this.#request;
    const onProgress = (fraction: number) => this.#terminal.showProgress(label, fraction);
    const options = { format, quality, srgb, strip, force, page, signal: this.#signal, onProgress };
    const draw = (source: RendererSource, savedView?: View) =>
      exportView(
        this.#toolPath,
        { source, ...(size ?? DEFAULT_SIZE), view: { ...savedView, ...view } },
        output,
        options,
      );

    if (input === undefined) return draw(renderer ?? builtInScene(scene));
    const saved = isSavedViewName(input) ? await readSavedView(input) : undefined;
    if (!saved && !size && !view) return exportPicture(this.#toolPath, input, output, options);
    if (saved && saved.scene !== 'image') return draw(builtInScene(saved.scene), saved.view);

    await checkOutput(output, options);
    const picture = await this.#store.open(saved?.picture ?? input, { ...options, page: page ?? saved?.page });
    try {
      await unlessAborted(picture.finished, this.#signal);
      await draw(picture.source, saved?.view);
    } finally {
      picture.close();
    }
  }
}

/** Does the whole job, with its messages, and gives the exit code. It never rejects. */
export async function runExport(request: ExportRequest, env: ExportEnvironment): Promise<number> {
  const terminal = new Terminal(env.stderr ?? process.stderr);
  const misuse = misuseIn(request);
  if (misuse) {
    terminal.say(misuse);
    return EXIT.usage;
  }

  const stopping = new AbortController();
  let stoppedBy: NodeJS.Signals | undefined;
  const stop = (signal: NodeJS.Signals) => {
    stoppedBy ??= signal;
    stopping.abort();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    if (await new ExportRun(request, env, terminal, stopping.signal).run()) return EXIT.done;
    if (!stoppedBy) return EXIT.failed;
    terminal.say('cancelled');
    return 128 + constants.signals[stoppedBy];
  } finally {
    terminal.clearProgress();
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
