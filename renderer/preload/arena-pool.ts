const SMALLEST_BYTES = 32 * 2 ** 20;

/** Chromium's allocator refuses a buffer of 2 GiB. */
const LARGEST_BYTES = 2 ** 31 - 2 ** 22;

/**
 * The SharedArrayBuffers that segments are mapped into. They are reused and never dropped: V8 frees one only long
 * after its last use, so a new one for each resize exhausts the address space. Pages that are not in use cost no memory.
 */
export class ArenaPool {
  readonly #free: SharedArrayBuffer[] = [];

  borrow(bytes: number): SharedArrayBuffer {
    const index = this.#free.findIndex((arena) => arena.byteLength >= bytes);
    const [arena] = index < 0 ? [] : this.#free.splice(index, 1);
    if (arena) return arena;
    if (bytes > LARGEST_BYTES) throw new RangeError('the buffers exceed the 2 GiB that a SharedArrayBuffer can hold');
    return new SharedArrayBuffer(Math.min(Math.max(2 ** Math.ceil(Math.log2(bytes)), SMALLEST_BYTES), LARGEST_BYTES));
  }

  giveBack(arena: SharedArrayBuffer): void {
    this.#free.push(arena);
    this.#free.sort((a, b) => a.byteLength - b.byteLength);
  }
}
