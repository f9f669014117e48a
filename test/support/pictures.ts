// Makes pictures to test with, and reads results back. Debian's `vips` program does the coding, so the checks do not
// rest on the libvips that the product uses.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import path from 'node:path';
import { crc32, deflateSync } from 'node:zlib';

/** Samples row by row, with interleaved channels. */
export interface Raster {
  width: number;
  height: number;
  channels: number;
  data: Uint8Array | Uint16Array;
}

export const OUTSIDE = [0x1e, 0x1f, 0x22, 255];

function run(program: string, args: string[]): string {
  // Loading its plug-ins takes most of a short run, and few formats need one.
  const env = args.some((arg) => /\.(avif|heic|jxl|bmp)/.test(arg))
    ? process.env
    : { ...process.env, VIPSHOME: devNull };
  return execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', env });
}

export function vips(...args: (string | number)[]): void {
  run('vips', args.map(String));
}

/** All of a file's header fields, as `vipsheader` prints them. */
export function headerOf(file: string): Record<string, string> {
  const lines = run('vipsheader', ['-a', file]).split('\n').slice(1);
  return Object.fromEntries(lines.map((line) => line.split(/: (.*)/, 2)));
}

function withScratch<T>(use: (scratch: string) => T): T {
  const folder = mkdtempSync(path.join(tmpdir(), 'pixelpane-scratch-'));
  try {
    return use(path.join(folder, 'scratch'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function raster(width: number, height: number, pixel: (x: number, y: number) => number[], bits = 8): Raster {
  const channels = pixel(0, 0).length;
  const data = new (bits === 16 ? Uint16Array : Uint8Array)(width * height * channels);
  for (let y = 0; y < height; y++) {
    for (let x = 0, at = y * width * channels; x < width; x++) for (const sample of pixel(x, y)) data[at++] = sample;
  }
  return { width, height, channels, data };
}

export function pixelAt({ width, channels, data }: Raster, x: number, y: number): number[] {
  const at = (y * width + x) * channels;
  const samples: number[] = [];
  for (let i = 0; i < channels; i++) samples.push(data[at + i]);
  return samples;
}

function hash(x: number, y: number, seed: number): number {
  let value = Math.imul(x, 0x27d4eb2d) ^ Math.imul(y + 1, 0x165667b1) ^ Math.imul(seed + 1, 0x2545f491);
  value = Math.imul(value ^ (value >>> 15), 0x2c1b3c6d);
  value = Math.imul(value ^ (value >>> 12), 0x297a2d39);
  return (value ^ (value >>> 15)) >>> 0;
}

/** Every sample unrelated to its neighbours, so that any slip of a pixel shows. */
export function noise(width: number, height: number, channels = 3, bits = 8): Raster {
  const pixel = (x: number, y: number) => Array.from({ length: channels }, (_, c) => hash(x, y, c) % 2 ** bits);
  return raster(width, height, pixel, bits);
}

/** Smooth, so that it survives lossy formats, and different under every turn and mirroring. */
export function ramp(width: number, height: number): Raster {
  return raster(width, height, (x, y) => [Math.round((255 * x) / width), Math.round((255 * y) / height), 96]);
}

/** Writes a picture in the format of its extension. `options` are the saver's, as in "tile,compression=lzw". */
export function writePicture(file: string, picture: Raster, options = '', interpretation?: string): string {
  const { width, height, channels, data } = picture;
  const isDeep = data instanceof Uint16Array;
  const usual = channels < 3 ? (isDeep ? 'grey16' : 'b-w') : isDeep ? 'rgb16' : 'srgb';
  withScratch((raw) => {
    writeFileSync(raw, data);
    const kind = [`--format=${isDeep ? 'ushort' : 'uchar'}`, `--interpretation=${interpretation ?? usual}`];
    vips('rawload', raw, `${file}[${options}]`, width, height, channels, ...kind);
  });
  return file;
}

/** The samples as stored, with no orientation or profile applied. */
export function readPicture(file: string): Raster {
  const copy = withScratch((scratch) => {
    vips('copy', file, `${scratch}.v`);
    return readFileSync(`${scratch}.v`);
  });
  // The format of vips itself: a header of 64 bytes, and then the samples.
  const [width, height, channels, bits] = [4, 8, 12, 16].map((at) => copy.readInt32LE(at));
  const bytes = new Uint8Array(copy.subarray(64, 64 + (width * height * channels * bits) / 8));
  return { width, height, channels, data: bits === 16 ? new Uint16Array(bytes.buffer) : bytes };
}

/** The largest difference between two samples in the same place. */
export function maxDifference(seen: Raster, wanted: Raster): number {
  const shape = ({ width, height, channels }: Raster) => `${width}x${height}x${channels}`;
  if (shape(seen) !== shape(wanted)) throw new Error(`Expected a raster of ${shape(wanted)}, not ${shape(seen)}`);
  let most = 0;
  for (let i = 0; i < seen.data.length; i++) most = Math.max(most, Math.abs(seen.data[i] - wanted.data[i]));
  return most;
}

/** What the image scene should show of an sRGB or grey picture at zoom 1, as RGBA. */
export function asShown(picture: Raster): Raster {
  const shift = picture.data instanceof Uint16Array ? 8 : 0;
  return raster(picture.width, picture.height, (x, y) => {
    const samples = pixelAt(picture, x, y).map((sample) => sample >> shift);
    const [r, g, b, alpha = 255] = samples.length < 3 ? [samples[0], samples[0], ...samples] : samples;
    const square = ((x >> 3) + (y >> 3)) % 2 === 0 ? 0xff : 0xcc;
    return [...[r, g, b].map((colour) => Math.round((colour * alpha + square * (255 - alpha)) / 255)), 255];
  });
}

/** The pixels that a file with this EXIF orientation must store, to show as `upright`. */
export function storedFor(upright: Raster, orientation: number): Raster {
  const { width, height } = upright;
  const place = (x: number, y: number) =>
    [
      [x, y],
      [width - 1 - x, y],
      [width - 1 - x, height - 1 - y],
      [x, height - 1 - y],
      [y, x],
      [width - 1 - y, x],
      [width - 1 - y, height - 1 - x],
      [y, height - 1 - x],
    ][orientation - 1] as [number, number];
  const size = orientation >= 5 ? [height, width] : [width, height];
  return raster(size[0], size[1], (x, y) => pixelAt(upright, ...place(x, y)));
}

/**
 * A JPEG of any size with the statistics of a photograph: detail at every scale and sensor grain, at about two bits a
 * pixel. One generated patch is mirrored across it, so it is made as fast as it can be compressed.
 */
export function writePhotograph(file: string, width: number, height: number, options = 'Q=88'): string {
  const side = Math.min(1500, Math.max(width, height));
  // Value noise, doubled in size and roughened again and again.
  const clouds = (seed: number, roughness: number) => {
    let size = 4;
    let field = Float32Array.from({ length: size * size }, (_, i) => hash(i, 0, seed) / 2 ** 31 - 1);
    for (let amplitude = roughness; size < side; amplitude *= roughness) {
      const finer = 2 * size - 1;
      const next = new Float32Array(finer * finer);
      for (let y = 0; y < finer; y++) {
        const [above, below] = [(y >> 1) * size, ((y + 1) >> 1) * size];
        for (let x = 0; x < finer; x++) {
          const left = x >> 1;
          const right = (x + 1) >> 1;
          const mean = (field[above + left] + field[above + right] + field[below + left] + field[below + right]) / 4;
          next[y * finer + x] = mean + amplitude * (hash(x, y, seed + finer) / 2 ** 31 - 1);
        }
      }
      [field, size] = [next, finer];
    }
    return (x: number, y: number) => field[y * size + x];
  };
  const [light, warmth, green] = [clouds(1, 0.78), clouds(2, 0.6), clouds(3, 0.6)];
  const data = new Uint8ClampedArray(side * side * 3);
  for (let y = 0, at = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      const grey = 128 + 60 * light(x, y);
      data[at++] = grey + 50 * warmth(x, y);
      data[at++] = grey + 20 * green(x, y);
      data[at++] = grey - 50 * warmth(x, y);
    }
  }
  withScratch((scratch) => {
    const patch = writePicture(`${scratch}.v`, {
      width: side,
      height: side,
      channels: 3,
      data: new Uint8Array(data.buffer),
    });
    vips('embed', patch, `${file}[${options}]`, 0, 0, width, height, '--extend=mirror');
  });
  return file;
}

const uint = (value: number, bytes: number) => Buffer.from(value.toString(16).padStart(bytes * 2, '0'), 'hex');

export function pngChunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([uint(data.length, 4), body, uint(crc32(body), 4)]);
}

/** A PNG from its parts, for the kinds that encoders do not offer. `rows` are packed samples, without filter bytes. */
export function pngOf(size: [number, number], bits: number, colourType: number, rows: number[][], ...chunks: Buffer[]) {
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    pngChunk('IHDR', Buffer.concat([uint(size[0], 4), uint(size[1], 4), Buffer.from([bits, colourType, 0, 0, 0])])),
    ...chunks,
    pngChunk('IDAT', deflateSync(Buffer.from(rows.flatMap((row) => [0, ...row])))),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
}

/** Text, 16-bit numbers, bytes, or a sub-directory. */
export type TiffTags = { [tag: number]: string | number[] | Buffer | TiffTags };

/** A big-endian TIFF structure, which is also the form of EXIF. `payload` lies at offset 8. */
export function tiffOf(tags: TiffTags, payload = Buffer.alloc(0)): Buffer {
  let body = payload;
  const append = (data: Buffer) => {
    body = Buffer.concat([body, Buffer.alloc(body.length % 2), data]);
    return uint(8 + body.length - data.length, 4);
  };
  const encode = (value: TiffTags[number]): [type: number, count: number, data: Buffer] => {
    if (typeof value === 'string') return [2, Buffer.byteLength(value) + 1, Buffer.from(`${value}\0`)];
    if (Array.isArray(value)) return [3, value.length, Buffer.concat(value.map((n) => uint(n, 2)))];
    return Buffer.isBuffer(value) ? [7, value.length, value] : [4, 1, directory(value)];
  };
  const directory = (entries: TiffTags): Buffer => {
    const table = Object.entries(entries).flatMap(([tag, value]) => {
      const [type, count, data] = encode(value);
      const field = data.length > 4 ? append(data) : Buffer.concat([data], 4);
      return [uint(Number(tag), 2), uint(type, 2), uint(count, 4), field];
    });
    return append(Buffer.concat([uint(table.length / 4, 2), ...table, uint(0, 4)]));
  };
  const first = directory(tags);
  return Buffer.concat([Buffer.from('MM\0*'), first, body]);
}

/** An uncompressed 8-bit RGB TIFF of under 64 KiB, with each channel in a plane of its own. */
export function planarTiffOf({ width, height, data }: Raster, extra: TiffTags = {}): Buffer {
  const planes = [0, 1, 2].map((channel) => Buffer.from(data.filter((_, i) => i % 3 === channel)));
  const strips = { 273: planes.map((_, i) => 8 + i * width * height), 279: planes.map(({ length }) => length) };
  const shape = { 256: [width], 257: [height], 258: [8, 8, 8], 259: [1], 262: [2], 277: [3], 278: [height], 284: [2] };
  return tiffOf({ ...shape, ...strips, ...extra }, Buffer.concat(planes));
}

/** The same in tiles of 16 x 16 pixels. */
export function tiledPlanarTiffOf(picture: Raster, extra: TiffTags = {}): Buffer {
  const { width, height, channels } = picture;
  const tiles: Uint8Array[] = [];
  for (let channel = 0; channel < channels; channel++) {
    for (let top = 0; top < height; top += 16) {
      for (let left = 0; left < width; left += 16) {
        tiles.push(Uint8Array.from(raster(16, 16, (x, y) => [pixelAt(picture, left + x, top + y)[channel]]).data));
      }
    }
  }
  const shape = { 256: [width], 257: [height], 258: Array(channels).fill(8), 259: [1], 262: [2], 277: [channels] };
  const layout = { 284: [2], 322: [16], 323: [16], 324: tiles.map((_, i) => 8 + i * 256), 325: tiles.map(() => 256) };
  return tiffOf({ ...shape, ...layout, ...extra }, Buffer.concat(tiles));
}

/** An ICC profile for grey whose samples are linear light. */
export function linearGreyProfile(): Buffer {
  const d50 = '0000f6d6000100000000d32d';
  const tag = (name: string, offset: number, size: number) => [Buffer.from(name), uint(offset, 4), uint(size, 4)];
  const header = Buffer.alloc(128);
  header.writeUInt32BE(188);
  header.write('\x02\x10\0\0mntrGRAYXYZ ', 8);
  header.write('acsp', 36);
  header.write(d50, 68, 'hex');
  const values = [Buffer.from('XYZ \0\0\0\0'), Buffer.from(d50, 'hex'), Buffer.from('curv'), Buffer.alloc(8)];
  return Buffer.concat([header, uint(2, 4), ...tag('wtpt', 156, 20), ...tag('kTRC', 176, 12), ...values]);
}

export interface JpegMetadata {
  exif?: TiffTags;
  xmp?: string;
  /** Datasets of the application record. */
  iptc?: [dataset: number, text: string][];
}

/** Adds metadata to a JPEG that has none. */
export function addToJpeg(file: string, { exif, xmp, iptc }: JpegMetadata): string {
  const segment = (marker: number, name: string, data: Buffer) =>
    Buffer.concat([Buffer.from([0xff, marker]), uint(name.length + data.length + 2, 2), Buffer.from(name), data]);
  const segments: Buffer[] = [];
  if (exif) segments.push(segment(0xe1, 'Exif\0\0', tiffOf(exif)));
  if (xmp) segments.push(segment(0xe1, 'http://ns.adobe.com/xap/1.0/\0', Buffer.from(xmp)));
  if (iptc) {
    const sets = Buffer.concat(
      iptc.flatMap(([set, text]) => [Buffer.from([0x1c, 2, set]), uint(Buffer.byteLength(text), 2), Buffer.from(text)]),
    );
    segments.push(segment(0xed, 'Photoshop 3.0\x008BIM\x04\x04\0\0', Buffer.concat([uint(sets.length, 4), sets])));
  }
  const jpeg = readFileSync(file);
  writeFileSync(file, Buffer.concat([jpeg.subarray(0, 2), ...segments, jpeg.subarray(2)]));
  return file;
}
