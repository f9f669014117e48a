import { randomBytes } from 'node:crypto';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { blame } from './errors.ts';

/** Where a write to `file` should land, which for a symbolic link is its target, and an unused name beside that. */
export async function planWrite(file: string): Promise<{ target: string; temporary: string }> {
  const target = await realpath(file).catch(() => path.resolve(file));
  return { target, temporary: path.join(path.dirname(target), `.pixelpane-${randomBytes(8).toString('hex')}.part`) };
}

/** Leaves either the old file or the whole new one, whatever happens. Rejects with a FileError. */
export async function writeFileAtomically(file: string, data: string | Uint8Array): Promise<void> {
  const { target, temporary } = await planWrite(file);
  try {
    const replaced = await stat(target).catch(() => undefined);
    const handle = await open(temporary, 'wx', replaced?.mode);
    try {
      await handle.writeFile(data);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    blame(file)(error);
  }
}
