import stripJsonComments from 'strip-json-comments';

/** Without a byte-order mark, UTF-16 shows in the zero half of a first character that is ASCII, as JSON's is. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/**
 * Reads what any text editor saves: UTF-8 or UTF-16, with or without a byte-order mark, with any line ends.
 * It throws for a legacy code page, because the file does not say which one.
 */
export function decodeText(bytes: Uint8Array): string {
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
  } catch {
    // Reported below.
  }
  throw new Error('the text is neither UTF-8 nor UTF-16; save it as UTF-8');
}

/** JSON as people type it: with comments and trailing commas. */
export function parseTypedJson(text: string): unknown {
  return JSON.parse(stripJsonComments(text, { trailingCommas: true }));
}
