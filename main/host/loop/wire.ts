// Packets on a pipe. native/runner/wire.h is the other end.
import type { RawPacket } from '../../../common/addon.ts';

const HEADER_BYTES = 16;

/** Above any event that the runner sends. */
const MAX_PACKET_BYTES = 32 * 2 ** 20;

/** A copy, so the caller may go on using its data. */
export function toWire([kind, numbers, text, data]: RawPacket): Buffer {
  const parts = [new Uint8Array(numbers.buffer), Buffer.from(text), data];
  const header = Uint32Array.of(kind, ...parts.map(({ length }) => length));
  return Buffer.concat([new Uint8Array(header.buffer), ...parts]);
}

/** Returns the function that takes a pipe's chunks. It throws if they are not packets. */
export function wireReader(receive: (packet: RawPacket) => void): (chunk: Buffer) => void {
  let chunks: Buffer[] = [];
  let [held, needed] = [0, HEADER_BYTES];
  return (chunk) => {
    chunks.push(chunk);
    held += chunk.length;
    if (held < needed) return;
    let rest = Buffer.concat(chunks);
    for (needed = HEADER_BYTES; rest.length >= HEADER_BYTES; needed = HEADER_BYTES) {
      const word = (index: number): number => rest.readUInt32LE(index * 4);
      const textAt = HEADER_BYTES + word(1);
      const dataAt = textAt + word(2);
      needed = dataAt + word(3);
      if (needed > MAX_PACKET_BYTES) throw new Error('it has sent nonsense');
      if (rest.length < needed) break;
      const copy = (from: number, to: number): Uint8Array => new Uint8Array(rest.subarray(from, to));
      receive([
        word(0),
        new Float64Array(copy(HEADER_BYTES, textAt).buffer),
        rest.toString('utf8', textAt, dataAt),
        copy(dataAt, needed),
      ]);
      rest = rest.subarray(needed);
    }
    [chunks, held] = [[rest], rest.length];
  };
}
