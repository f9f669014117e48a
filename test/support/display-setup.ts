import { startDisplay } from './display.ts';

/** Even where there is a display: the tests move the pointer and read the screen. */
export default async function setup() {
  return process.platform === 'linux' ? (await startDisplay()).stop : undefined;
}
