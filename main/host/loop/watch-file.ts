import { type Stats, unwatchFile, watchFile } from 'node:fs';

const POLL_MS = 150;

/** A linker writes in bursts, and a library that is half written does not load. */
const QUIET_MS = 2 * POLL_MS;

/**
 * Calls back once a file has changed and come to rest. Returns the function that stops watching. It polls, because
 * builds remove and replace the file and its folder, and a watch on either would not survive that.
 */
export function whenRebuilt(file: string, onRebuilt: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const listener = ({ size }: Stats): void => {
    clearTimeout(timer);
    if (size > 0) timer = setTimeout(onRebuilt, QUIET_MS).unref();
  };
  watchFile(file, { interval: POLL_MS, persistent: false }, listener);
  return () => {
    clearTimeout(timer);
    unwatchFile(file, listener);
  };
}
