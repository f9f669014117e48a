// What set-up fetches and that does not belong in node_modules. Checkouts and installed packages share it.
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';

function systemCacheFolder(): string {
  if (process.platform === 'darwin') return path.join(homedir(), 'Library/Caches');
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  return (process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME) || path.join(homedir(), '.cache');
}

export const cachePath = (name: string): string => path.resolve(systemCacheFolder(), 'pixelpane-setup', name);

/**
 * Returns the folder of that name, which is whole or absent, also when set-up is interrupted or runs twice at once.
 * `make` works in an empty scratch folder, and returns the folder in there that is to be kept.
 */
export async function ensureCached(name: string, make: (scratch: string) => string | Promise<string>): Promise<string> {
  const folder = cachePath(name);
  if (existsSync(folder)) return folder;
  mkdirSync(path.dirname(folder), { recursive: true });
  const scratch = mkdtempSync(cachePath('unfinished-'));
  try {
    const made = await make(scratch);
    if (!existsSync(folder)) renameSync(made, folder);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}
