// Makes and reads what has several pages or much metadata. ExifTool does the reading, as it does for users.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { pixelAt, type Raster, raster, vips, writePicture } from './pictures.ts';

/** Under names such as "IFD0:Artist", with numbers as numbers. */
export function tagsOf(file: string) {
  const flags = ['-json', '-n', '-G1', '-a', '--System:all', '--Composite:all', '--ExifToolVersion'];
  const { SourceFile: _, ...tags } = JSON.parse(execFileSync('exiftool', [...flags, file], { encoding: 'utf8' }))[0];
  return tags;
}

export function setTags(file: string, tags: Record<string, string | number>): string {
  const assignments = Object.entries(tags).map(([name, value]) => `-${name}=${value}`);
  execFileSync('exiftool', ['-quiet', '-quiet', '-n', '-overwrite_original', ...assignments, file]);
  return file;
}

/** A GIF or a WebP. `plays` is 0 for ever. */
export function writeAnimation(file: string, frames: Raster[], delays: number[], plays = 0): string {
  const [{ width, height }] = frames;
  const strip = raster(width, height * frames.length, (x, y) => pixelAt(frames[Math.floor(y / height)], x, y % height));
  const plain = writePicture(`${file}.v`, strip);
  // What follows the pixels in the format of vips itself.
  const field = (type, name, value) => `<field type="${type}" name="${name}">${value}</field>`;
  const fields = field('VipsArrayInt', 'delay', delays.join(' ')) + field('gint', 'loop', plays);
  const xml = `<?xml version="1.0"?><root xmlns="http://www.vips.ecs.soton.ac.uk/vips/8.14.1"><meta>${fields}</meta></root>`;
  writeFileSync(plain, Buffer.concat([readFileSync(plain).subarray(0, 64 + strip.data.length), Buffer.from(xml)]));
  vips('copy', plain, `${file}[page-height=${height}${file.endsWith('.webp') ? ',lossless' : ',dither=0'}]`);
  rmSync(plain);
  return file;
}

export interface TiffPage {
  size: [number, number];
  /** Its type gives the depth and the format of the samples, and its length the number of bands. */
  samples: Uint8Array | Uint16Array | Int16Array | Int32Array | Float32Array | Float64Array;
  /** Text, 16-bit numbers or doubles. */
  tags?: Record<number, string | number[] | Float64Array>;
}

/** Uncompressed and little-endian. */
export function writeTiff(file: string, ...pages: TiffPage[]): string {
  const bytesOf = (array) => Buffer.from(array.buffer);
  let body = Buffer.from('II*\0\0\0\0\0', 'latin1');
  let link = 4;
  const append = (data) => {
    body = Buffer.concat([body, Buffer.alloc(body.length % 2), data]);
    return body.length - data.length;
  };
  for (const { size, samples, tags } of pages) {
    const bands = samples.length / size[0] / size[1];
    const each = (value) => Array(bands).fill(value);
    const kind = { U: 1, I: 2, F: 3 }[samples.constructor.name[0]];
    const shape = { 256: [size[0]], 257: [size[1]], 258: each(samples.BYTES_PER_ELEMENT * 8), 277: [bands] };
    const strip = { 273: Uint32Array.of(append(bytesOf(samples))), 279: Uint32Array.of(samples.byteLength) };
    const all = { ...shape, ...strip, 259: [1], 262: [bands < 3 ? 1 : 2], 339: each(kind), ...tags };
    const entries = Object.entries(all).map(([tag, value]) => {
      const array =
        typeof value === 'string'
          ? new TextEncoder().encode(`${value}\0`)
          : value.buffer
            ? value
            : Uint16Array.from(value);
      const type = { 1: 2, 2: 3, 4: 4, 8: 12 }[array.BYTES_PER_ELEMENT];
      const field = array.byteLength > 4 ? Uint32Array.of(append(bytesOf(array))) : array;
      return Buffer.concat([Uint16Array.of(Number(tag), type), Uint32Array.of(array.length), field].map(bytesOf), 12);
    });
    const directory = append(Buffer.concat([bytesOf(Uint16Array.of(entries.length)), ...entries, Buffer.alloc(4)]));
    body.writeUInt32LE(directory, link);
    link = body.length - 4;
  }
  writeFileSync(file, body);
  return file;
}

export const pageOf = ({ width, height, data }: Raster, tags = {}): TiffPage => ({
  size: [width, height],
  samples: data,
  tags,
});
