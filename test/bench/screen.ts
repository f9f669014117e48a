// Measurements on the X server's own screen, which check what the page reports.
import { setTimeout as sleep } from 'node:timers/promises';
import { grab } from '../support/display.ts';
import { framesPerSecond } from './driver.ts';
import { median, percentile } from './statistics.ts';

const now = () => Number(process.hrtime.bigint()) / 1e6;

/** Watches a row that is wider than a tile, so that any sideways pan changes it. */
function watcher({ x, y }) {
  const look = () => grab({ x: x + 600, y: y + 500, width: 260, height: 1 });
  let last = look();
  return () => {
    const seen = look();
    const hasChanged = !seen.equals(last);
    last = seen;
    return hasChanged;
  };
}

/** Brings the map's left edge to that of the window, and returns a watcher. */
async function watchMap(app) {
  const bounds = await app.main(() => electron.BrowserWindow.getAllWindows()[0].getContentBounds());
  await app.setView({ x: bounds.width / 2, y: 1408 });
  await sleep(300);
  return watcher(bounds);
}

/** Pans by a few pixels in every display frame, and counts how often the screen changes. */
export async function screenRate(app, milliseconds) {
  const hasChanged = await watchMap(app);
  const panning = app.page(async (duration) => {
    for (
      const start = performance.now();
      performance.now() - start < duration;
      await new Promise(requestAnimationFrame)
    ) {
      pixelpaneApp.ui.getState().canvas.command({ type: 'pan', dx: -3, dy: -2 });
    }
  }, milliseconds + 500);
  await sleep(400);
  const times = [];
  for (const start = now(); now() - start < milliseconds; await sleep(2)) if (hasChanged()) times.push(now());
  await panning;
  return framesPerSecond(times.slice(1));
}

/** How many display frames a page with nothing to do gets in a second. */
export async function displayRate(app, milliseconds) {
  const times = await app.page(async (duration) => {
    const all = [await new Promise(requestAnimationFrame)];
    while (all.at(-1) - all[0] < duration) all.push(await new Promise(requestAnimationFrame));
    return all;
  }, milliseconds);
  return framesPerSecond(times);
}

/** From a scroll event in the main process to the change on the screen, one event at a time. */
export async function inputToScreen(app, count) {
  const hasChanged = await watchMap(app);
  const delays = [];
  for (let i = 0; i < count; i++) {
    const sent = await app.main(() => {
      const time = Number(process.hrtime.bigint()) / 1e6;
      const scroll = { type: 'mouseWheel', x: 500, y: 500, deltaX: -5, deltaY: 0, hasPreciseScrollingDeltas: true };
      electron.BrowserWindow.getAllWindows()[0].webContents.sendInputEvent(scroll);
      return time;
    });
    while (!hasChanged()) {
      if (now() - sent > 5000) throw new Error('A scroll did not reach the screen');
      await sleep(1);
    }
    delays.push(now() - sent);
    await sleep(i % 17); // Spreads the events over the display frame.
  }
  return { median: median(delays), p99: percentile(delays, 0.99) };
}
