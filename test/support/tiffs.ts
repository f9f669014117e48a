// TIFFs put together from their parts, for the arrangements that encoders do not offer. They are little-endian.
import { writeFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';

type Samples = Uint8Array | Uint16Array | Int16Array | Int32Array | Float32Array | Float64Array;

export interface Directory {
  width: number;
  height: number;
  channels: number;
  data: Samples;
  /** Fewer than the array holds, to pack them. */
  bits?: number;
  /** The side of a tile, or else the rows of a strip. By default, one strip. */
  tile?: number;
  rows?: number;
  planar?: boolean;
  deflate?: boolean;
  /** Text, or 32-bit numbers. They override those that follow from the rest. */
  tags?: Record<number, string | number[] | { doubles: number[] } | { fraction: number }>;
  /** Changes a block as it is stored. An empty result leaves it out, as in a sparse file. */
  spoil?(block: Buffer, index: number): Buffer;
  below?: Directory[];
}

export const spoilFirst = (block: Buffer, index: number) => (index === 0 ? block.fill(0x55) : block);

export function samplesOf<T extends Samples>(
  Kind: new (length: number) => T,
  width: number,
  height: number,
  pixel: (x: number, y: number) => number[],
) {
  const channels = pixel(0, 0).length;
  const data = new Kind(width * height * channels);
  for (let i = 0; i < width * height; i++) data.set(pixel(i % width, Math.floor(i / width)), i * channels);
  return { width, height, channels, data };
}

function packed(row: Samples, bits: number): Uint8Array {
  if (bits === 8 * row.BYTES_PER_ELEMENT) return new Uint8Array(row.buffer);
  const digits = [...row].map((sample) => sample.toString(2).padStart(bits, '0')).join('');
  return Uint8Array.from(digits.match(/.{1,8}/g), (byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
}

function blocksOf({ width, height, channels, data, tile, rows = height, planar }: Directory, bits: number): Buffer[] {
  const blocks: Buffer[] = [];
  const [across, down, samples] = [tile ?? width, tile ?? rows, planar ? 1 : channels];
  for (let plane = 0; plane < channels / samples; plane++) {
    for (let top = 0; top < height; top += down) {
      for (let left = 0; left < width; left += across) {
        const lines = Array.from({ length: tile ?? Math.min(down, height - top) }, (_, y) => {
          const row = new (data.constructor as Uint8ArrayConstructor)(across * samples);
          const start = ((top + y) * width + left) * channels;
          const source = data.subarray(start, start + Math.min(across, width - left) * channels);
          row.set(planar ? source.filter((_, i) => i % channels === plane) : source);
          return packed(row, bits);
        });
        blocks.push(Buffer.concat(lines));
      }
    }
  }
  return blocks;
}

const longs = (...numbers: number[]) => Buffer.from(Uint32Array.from(numbers).buffer);
const shorts = (...numbers: number[]) => Buffer.from(Uint16Array.from(numbers).buffer);

function encode(value: Directory['tags'][number]): [type: number, count: number, data: Buffer] {
  if (typeof value === 'string') return [2, value.length + 1, Buffer.from(`${value}\0`)];
  if (Array.isArray(value)) return [4, value.length, longs(...value)];
  if ('fraction' in value) return [5, 1, longs(value.fraction, 1)];
  return [12, value.doubles.length, Buffer.from(Float64Array.from(value.doubles).buffer)];
}

/** Each directory comes before its pixels, as in a file that is made for the web. */
export function writeTiff(file: string, ...chain: Directory[]): string {
  const parts = [Buffer.from('II*\0'), longs(0)];
  let size = 8;
  const append = (data: Buffer) => {
    parts.push(data);
    size += data.length;
    return size - data.length;
  };
  const add = (directory: Directory, link: Buffer): Buffer => {
    const { width, height, channels, data, tile, rows = height, bits = 8 * data.BYTES_PER_ELEMENT } = directory;
    const { planar, deflate, spoil = (block) => block, below = [] } = directory;
    const blocks = blocksOf(directory, bits).map((block, i) => spoil(deflate ? deflateSync(block) : block, i));
    const format = /Float/.test(data.constructor.name) ? 3 : /Uint/.test(data.constructor.name) ? 1 : 2;
    const sizes = blocks.map(({ length }) => length);
    const tags = {
      ...{ 256: [width], 257: [height], 258: Array(channels).fill(bits), 259: [deflate ? 8 : 1] },
      ...{ 262: [channels >= 3 ? 2 : 1], 277: [channels], 284: [planar ? 2 : 1], 339: Array(channels).fill(format) },
      ...(tile ? { 322: [tile], 323: [tile], 324: sizes, 325: sizes } : { 273: sizes, 278: [rows], 279: sizes }),
      ...(below.length > 0 && { 330: below.map(() => 0) }),
      ...directory.tags,
    };
    const entries = Object.entries(tags).map(([tag, value]) => [Number(tag), ...encode(value)] as const);
    const table = Buffer.alloc(6 + 12 * entries.length);
    link.writeUInt32LE(append(table));
    table.writeUInt16LE(entries.length);
    const values = new Map<number, Buffer>();
    for (const [i, [tag, type, count, value]] of entries.entries()) {
      Buffer.concat([shorts(tag, type), longs(count), value.length > 4 ? longs(append(value)) : value]).copy(
        table,
        2 + 12 * i,
      );
      values.set(tag, value.length > 4 ? value : table.subarray(10 + 12 * i));
    }
    for (const [i, block] of blocks.entries()) {
      values.get(tile ? 324 : 273).writeUInt32LE(block.length && append(block), 4 * i);
    }
    for (const [i, child] of below.entries()) add(child, values.get(330).subarray(4 * i));
    return table.subarray(-4);
  };
  chain.reduce((link, directory) => add(directory, link), parts[1]);
  writeFileSync(file, Buffer.concat(parts));
  return file;
}
