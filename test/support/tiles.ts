export const RED = [255, 0, 0, 255];
export const GREEN = [0, 255, 0, 255];
export const BLUE = [0, 0, 255, 255];

export function tileColour(x, y) {
  const [column, row] = [Math.floor(x / 256), Math.floor(y / 256)];
  if (column < 0 || column > 10 || row < 0 || row > 10) return BLUE;
  return (column + row) % 2 === 0 ? RED : GREEN;
}

/** The tile map as RGBA, with the world point (left, top) in the top-left corner. */
export function tileMap(width, height, left = 0, top = 0, zoom = 1) {
  const data = Buffer.alloc(width * height * 4);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      data.set(tileColour(left + (x + 0.5) / zoom, top + (y + 0.5) / zoom), (y * width + x) * 4);
    }
  }
  return { width, height, data };
}

/** How many pixels of two RGBA arrays differ by more than the tolerance in some channel. */
export function differingPixels(seen, wanted, tolerance = 0) {
  if (seen.length !== wanted.length) return Number.POSITIVE_INFINITY;
  let count = 0;
  for (let i = 0; i < seen.length; i += 4) {
    const differs = (channel) => Math.abs(seen[i + channel] - wanted[i + channel]) > tolerance;
    if (differs(0) || differs(1) || differs(2) || differs(3)) count++;
  }
  return count;
}
