import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/** Writes NAME.sha256, for `sha256sum --check`, about the files whose names start so. Returns those names. */
export function writeChecksums(folder: string, name: string): string[] {
  const files = readdirSync(folder).filter((file) => file.startsWith(name));
  const lines = files.sort().map((file) => {
    const hash = createHash('sha256').update(readFileSync(path.join(folder, file)));
    return `${hash.digest('hex')}  ${file}\n`;
  });
  writeFileSync(path.join(folder, `${name}.sha256`), lines.join(''));
  return files;
}
