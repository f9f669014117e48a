import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { PassThrough } from 'node:stream';
import { messageOf } from '../../../common/errors.ts';
import { PIXEL_FORMATS } from '../../../common/pixel-format.ts';
import { nativePath } from '../files.ts';
import type { Surface } from '../surface.ts';
import { type Channel, decode, encode, type LoopEvent, type Order } from './packets.ts';
import { toWire, wireReader } from './wire.ts';

/** How much of what the process has printed is kept for an error message. */
const OUTPUT_CHARACTERS = 2000;

/** A program that the renderer has started may hold its output open for ever. */
const LAST_OUTPUT_MS = 100;

/** The runner reads at once, so only one that is frozen lets this much wait. */
const MAX_UNSENT_BYTES = 2 ** 30;

export interface IsolatedListener {
  event(event: LoopEvent): void;
  /** The process has ended without saying `stopped`. `how` completes "it ...". */
  death(how: string, output: string): void;
}

function describeExit(code: number | null, signal: string | null): string {
  if (signal) return `${['SIGKILL', 'SIGTERM'].includes(signal) ? 'was killed' : 'crashed'} (${signal})`;
  const isWindowsException = process.platform === 'win32' && (code ?? 0) >>> 30 >= 2;
  return isWindowsException ? `crashed (0x${((code ?? 0) >>> 0).toString(16)})` : `exited with code ${code}`;
}

/** A render loop in a pixelpane-runner process, which starts after `delayMs`. Orders wait until then. */
export class IsolatedChannel implements Channel {
  readonly #listener: IsolatedListener;
  readonly #orders = new PassThrough();
  readonly #delay?: NodeJS.Timeout;
  #child?: ChildProcessWithoutNullStreams;
  #keepsAlive = true;
  #surface?: Surface;
  /** For each surface that the process has been told of, in order, what to do with its answer. */
  readonly #mapping: ((error: string) => void)[] = [];
  #output = '';
  #killedFor?: string;
  #hasEnded = false;

  constructor(library: string, argument: string, delayMs: number, listener: IsolatedListener) {
    this.#listener = listener;
    this.send({ kind: 'start', text: library, data: argument });
    this.#delay = setTimeout(() => this.#spawn(), delayMs);
  }

  send(order: Order): void {
    const isLetter = order.kind === 'command' || order.kind === 'input';
    if (isLetter && this.#orders.writableLength > MAX_UNSENT_BYTES)
      throw new Error('the renderer is too far behind with its commands');
    if (!this.#hasEnded) this.#orders.write(toWire(encode(order)));
  }

  keepAlive(keep: boolean): void {
    this.#keepsAlive = keep;
    const child = this.#child;
    const handles = child ? [child, ...(child.stdio as unknown as Socket[])] : [this.#delay];
    for (const handle of handles) handle?.[keep ? 'ref' : 'unref']();
  }

  abandon(reason: string): void {
    this.#killedFor ??= reason;
    if (this.#child) this.#child.kill('SIGKILL');
    else this.#end(reason);
  }

  useSurface(surface: Surface | undefined): void {
    this.#surface = surface;
    if (!surface) {
      this.send({ kind: 'surface' });
      return;
    }
    const { width, height, bufferCount } = surface.layout;
    const format = PIXEL_FORMATS.indexOf(surface.pixelFormat) + 1;
    this.send({ kind: 'surface', numbers: [width, height, bufferCount, format], text: surface.native.locator() });
    surface.mappedByRenderer = new Promise((resolve) =>
      this.#mapping.push((error) => {
        // One that has been dropped meanwhile is rightly gone.
        if (error && surface === this.#surface) this.abandon(`could not reach the canvas: ${error}`);
        resolve();
      }),
    );
  }

  #spawn(): void {
    try {
      const program = nativePath(`pixelpane-runner${process.platform === 'win32' ? '.exe' : ''}`);
      const child = spawn(program, { windowsHide: true });
      child.on('error', (error) => this.#end(`could not be run: ${error.message}`));
      this.#listen(child);
      this.#child = child;
      this.keepAlive(this.#keepsAlive);
    } catch (error) {
      this.#end(`could not be run: ${messageOf(error)}`);
    }
  }

  #listen(child: ChildProcessWithoutNullStreams): void {
    const read = wireReader((packet) => this.#receive(decode(packet)));
    this.#orders.pipe(child.stdin).on('error', () => {}); // Its end is reported below.
    child.stdout.on('data', (chunk: Buffer) => {
      try {
        read(chunk);
      } catch (error) {
        this.abandon(`was stopped: ${messageOf(error)}`);
      }
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.#output = (this.#output + text).slice(-OUTPUT_CHARACTERS);
      process.stderr.write(text);
    });
    child.on('exit', (code, signal) => {
      const end = (): void => this.#end(this.#killedFor ?? describeExit(code, signal));
      const patience = setTimeout(() => setImmediate(end), LAST_OUTPUT_MS);
      child.on('close', () => {
        clearTimeout(patience);
        end();
      });
    });
  }

  #receive(event: LoopEvent): void {
    if (this.#hasEnded) return;
    if (event.kind === 'stopped') this.#hasEnded = true;
    if (event.kind === 'mapped') this.#mapping.shift()?.(event.text);
    else this.#listener.event(event);
  }

  #end(how: string): void {
    clearTimeout(this.#delay);
    this.#orders.destroy();
    for (const pipe of this.#child?.stdio ?? []) pipe?.destroy();
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.#listener.death(how, this.#output.trim());
  }
}
