// What can be asked of an export, on the command line and in the app alike.

export const TEXT_KEYS = ['title', 'description', 'artist', 'copyright'] as const;
export type TextKey = (typeof TEXT_KEYS)[number];

/** An empty text removes its field. */
export type MetadataEdits = { [Key in TextKey]?: string } & { dpi?: number };

export const CORNERS = ['top-left', 'top-right', 'bottom-left', 'bottom-right'] as const;
export type Corner = (typeof CORNERS)[number];

export const DEFAULT_FPS = 25;

export const WRITING_LIMITS = {
  /** Five times what IPTC allows a caption. */
  textLength: 10_000,
  /** A microscope's pictures reach a quarter of this. */
  dpi: 1_000_000,
  frames: 65_535,
  minFps: 0.01,
  maxFps: 1000,
  /** Players take a delay of 10 ms or less for 100. */
  webpFps: 90,
  embeddedBytes: 2 ** 30,
} as const;

/** Why these edits cannot be written, if they cannot. */
export function faultIn(edits: MetadataEdits): string | undefined {
  const { textLength, dpi } = WRITING_LIMITS;
  if (edits.dpi !== undefined && !(edits.dpi >= 1 && edits.dpi <= dpi)) return `dpi must be a number from 1 to ${dpi}`;
  for (const key of TEXT_KEYS) {
    const text = edits[key] ?? '';
    if (text.length > textLength) return `${key} is longer than ${textLength} characters`;
    // XML has no way to write these.
    if (/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u.test(text)) return `${key} holds a control character`;
  }
  return undefined;
}
