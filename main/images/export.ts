import { rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { NativeRenderer, type RendererSource, type View } from 'pixelpane/main';
import { EXPORT_FORMATS, EXTENSIONS, type ExportFormat } from '../../common/app/picture.ts';
import { planWrite } from './atomic-file.ts';
import { FileError, unlessAborted } from './errors.ts';
import { runTool, type ToolJob } from './tool.ts';

/** Lower than the largest canvas. The picture tool knows the limits that only whole pictures reach. */
const MAX_WEBP_SIDE = 16383;

export interface ExportOptions {
  /** By default, what the output's extension says. */
  format?: ExportFormat;
  /** From 1 to 100, for JPEG and WebP. WebP is lossless at 100. */
  quality?: number;
  srgb?: boolean;
  /** Drops all metadata. That includes the profile, so it converts to sRGB too. */
  strip?: boolean;
  /** Allows an existing file to be replaced. */
  force?: boolean;
  /** Counts from 0. */
  page?: number;
  signal?: AbortSignal;
  onProgress?(fraction: number): void;
}

export interface ViewToExport {
  source: RendererSource;
  width: number;
  height: number;
  /** What it leaves out is as in the scene's home view. */
  view?: Partial<View>;
}

export function formatOfName(file: string): ExportFormat | undefined {
  const extension = path.extname(file).slice(1).toLowerCase();
  return EXPORT_FORMATS.find((format) => (EXTENSIONS[format] as readonly string[]).includes(extension));
}

/** Refuses, before any work, what is bound to fail. */
export async function checkOutput(output: string, options: ExportOptions): Promise<ExportFormat> {
  const { format = formatOfName(output), quality, force } = options;
  const refuse = (reason: string) => new FileError(output, reason);
  if (!format || !EXPORT_FORMATS.includes(format)) {
    throw refuse('the format is not known; end the name with .png, .jpg, .tiff or .webp');
  }
  if (quality !== undefined && !(Number.isInteger(quality) && quality >= 1 && quality <= 100)) {
    throw refuse(`the quality must be a whole number from 1 to 100, not ${quality}`);
  }
  const [existing, folder] = await Promise.all(
    [output, path.dirname(output)].map((name) => stat(name).catch(() => undefined)),
  );
  if (!folder?.isDirectory()) throw refuse(`there is no folder ${path.dirname(output)}`);
  if (existing && !existing.isFile()) throw refuse(`this is ${existing.isDirectory() ? 'a folder' : 'not a file'}`);
  if (existing && !force) throw refuse('the file exists; use --force to replace it');
  return format;
}

async function encode(
  toolPath: string,
  job: Pick<ToolJob, 'fields' | 'pixels'>,
  output: string,
  { quality, srgb, strip, force, signal, onProgress }: ExportOptions,
): Promise<void> {
  const { target, temporary } = await planWrite(output);
  try {
    await runTool(toolPath, {
      command: 'export',
      fields: { ...job.fields, output: target, temporary, quality, srgb, strip, force },
      pixels: job.pixels,
      signal,
      onEvent: (event) => event.event === 'progress' && event.fraction < 1 && onProgress?.(event.fraction),
    });
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error;
  }
  onProgress?.(1);
}

/** Writes the whole picture, upright and at full size. Rejects with a FileError, or with the signal's reason. */
export async function exportPicture(
  toolPath: string,
  input: string,
  output: string,
  options: ExportOptions = {},
): Promise<void> {
  const format = await checkOutput(output, options);
  await encode(toolPath, { fields: { input: path.resolve(input), page: options.page, format } }, output, options);
}

/** As premultiplied RGBA. */
async function render({ source, width, height, view = {} }: ViewToExport, signal?: AbortSignal): Promise<Uint8Array> {
  const renderer = new NativeRenderer(source);
  try {
    const { format = 'BYTE_RGBA_PRE' } = await unlessAborted(renderer.init(), signal);
    renderer.createCanvas(width, height, 1, format);
    renderer.setView(view);
    await unlessAborted(renderer.render(), signal);
    const pixels = renderer.readPixels();
    if (format === 'BYTE_RGBA_PRE') return pixels;
    // Both other formats are B, G, R, A in memory.
    const words = new Uint32Array(pixels.buffer, pixels.byteOffset, width * height);
    words.forEach((word, i) => {
      words[i] = (word & 0xff00ff00) | ((word >> 16) & 0xff) | ((word & 0xff) << 16);
    });
    return pixels;
  } finally {
    await renderer.dispose();
  }
}

/** Draws a view of any scene at full quality, with a renderer of its own, and writes it. */
export async function exportView(
  toolPath: string,
  shot: ViewToExport,
  output: string,
  options: ExportOptions = {},
): Promise<void> {
  const { width, height } = shot;
  const format = await checkOutput(output, options);
  if (format === 'webp' && Math.max(width, height) > MAX_WEBP_SIDE) {
    const reason = `${width} x ${height} pixels is too large for WebP, which holds ${MAX_WEBP_SIDE} a side`;
    throw new FileError(output, `${reason}; use JPEG, PNG or TIFF`);
  }
  const pixels = await render(shot, options.signal);
  await encode(toolPath, { fields: { width, height, format }, pixels }, output, options);
}
