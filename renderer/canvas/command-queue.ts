import { type Command, dataLength, LIMITS } from '../../common/protocol.ts';

/** The one command that does what both do, if there is one. */
function merged(first: Command, second: Command): Command | undefined {
  if (first.type === 'pan' && second.type === 'pan') {
    return { type: 'pan', dx: first.dx + second.dx, dy: first.dy + second.dy };
  }
  return first.type === second.type && ['resize', 'configure', 'redraw', 'fit'].includes(first.type)
    ? second
    : undefined;
}

const moveOf = (command: Command): number | undefined =>
  command.type === 'input' && command.input.type === 'move' ? (command.input.pointer ?? 0) : undefined;

export interface Batch {
  serial: number;
  commands: Command[];
}

/** Collects commands into numbered batches, and remembers when each began, to tell how long its answer took. */
export class CommandQueue {
  #commands: Command[] = [];
  #serial = 0;
  #since = 0;
  #unanswered: { serial: number; since: number }[] = [];

  get isEmpty(): boolean {
    return this.#commands.length === 0;
  }

  get awaitsAnswer(): boolean {
    return this.#unanswered.length > 0;
  }

  /** `time` is that of the input that caused the command. */
  push(command: Command, time: number): void {
    const last = this.#commands.at(-1);
    if (!last) this.#since = time;
    if (last && moveOf(last) !== undefined && moveOf(last) === moveOf(command)) this.#commands.pop();
    const both = last && merged(last, command);
    if (both) this.#commands.pop();
    this.#commands.push(both ?? command);
  }

  /** What does not fit one batch waits for the next. */
  takeBatch(): Batch {
    let bytes = 0;
    const excess = this.#commands.findIndex((command, index) => {
      bytes += dataLength(command);
      return index === LIMITS.commandsInBatch || (index > 0 && bytes > LIMITS.commandBytes);
    });
    const commands = this.#commands.splice(0, excess < 0 ? this.#commands.length : excess);
    // Input alone may lead to no frame, so nothing waits for one.
    if (commands.some(({ type }) => type !== 'input')) {
      // While a renderer hangs nothing is answered, and the oldest entry is the only one that matters.
      if (this.#unanswered.length > 64) this.#unanswered.pop();
      this.#unanswered.push({ serial: ++this.#serial, since: this.#since });
    }
    return { serial: this.#serial, commands };
  }

  /** A frame that reflects the batches up to `serial` is shown. Returns the time of the oldest input that it answers. */
  answer(serial: number): number | undefined {
    const [oldest] = this.#unanswered;
    if (!oldest || oldest.serial > serial) return undefined;
    this.#unanswered = this.#unanswered.filter((batch) => batch.serial > serial);
    return oldest.since;
  }
}
