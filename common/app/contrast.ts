/**
 * Evenly spaced colours, as RRGGBB each, that one band runs through from black point to white point. The last three
 * are sampled from the maps of those names (CC0), whose lightness rises evenly.
 */
export const COLOUR_MAPS = {
  grey: ['000000', 'ffffff'],
  viridis: ['440154', '472d7b', '3b528b', '2c728e', '21918c', '28ae80', '5ec962', 'addc30', 'fde725'],
  magma: ['000004', '1c1044', '4f127b', '812581', 'b5367a', 'e55064', 'fb8761', 'fec287', 'fcfdbf'],
  cividis: ['00224e', '1a386f', '434e6c', '61656f', '7d7c78', '9b9476', 'bcae6c', 'dec958', 'fee838'],
} as const;
export type ColourMap = keyof typeof COLOUR_MAPS;

export const GAMMA_RANGE = { min: 0.1, max: 10 } as const;

/** What the user has chosen. Whatever is absent is automatic. */
export interface Contrast {
  /** In the file's own units. A black point above the white point inverts. */
  black?: number;
  white?: number;
  /** Above 1 brightens. */
  gamma?: number;
  map?: ColourMap;
  /** One band, or those for red, green and blue, in place of the picture's own colour. They count from 0. */
  bands?: number[];
}

/** What the picture tool has found out about the samples that are shown, in the file's own units. */
export interface Tones {
  /** Their range, less any few that lie far outside it, and how they are spread over it. */
  low: number;
  high: number;
  bins: number[];
  /** The automatic points. */
  black: number;
  white: number;
  /** What has been taken from the samples in the tiles. */
  origin: number;
  colours: 1 | 3;
  isWhole: boolean;
}

export function completed(chosen: Contrast, tones: Tones): Required<Omit<Contrast, 'bands'>> {
  const { black = tones.black, white = tones.white, gamma = 1, map = 'grey' } = chosen;
  return { black, white, gamma, map };
}
