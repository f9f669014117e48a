export function formatZoom(zoom: number): string {
  if (zoom >= 1e5) return `${zoom.toExponential(1).replace('e+', 'e')}×`;
  if (zoom >= 100) return `${Math.round(zoom)}×`;
  return `${zoom < 0.1 ? Number((zoom * 100).toPrecision(2)) : Math.round(zoom * 100)}%`;
}

/** With as many decimals as tell one pixel from the next. */
export function formatCoordinate(value: number, zoom: number): string {
  return zoom <= 1 ? String(Math.floor(value)) : value.toFixed(Math.min(Math.ceil(Math.log10(zoom)), 20));
}

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['bytes', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export const formatSize = ({ width, height }: { width: number; height: number }): string => `${width} × ${height}`;

export const FORMAT_NAMES = {
  jpeg: 'JPEG',
  png: 'PNG',
  tiff: 'TIFF',
  webp: 'WebP',
  gif: 'GIF',
  avif: 'AVIF',
  heic: 'HEIC',
  jxl: 'JPEG XL',
  jp2: 'JPEG 2000',
  bmp: 'BMP',
  pnm: 'PNM',
  slide: 'Slide',
} as const;
