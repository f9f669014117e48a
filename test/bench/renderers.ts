// The scenes on their own, timed on their render threads, in milliseconds a frame.
import { builtInScene, NativeRenderer } from 'pixelpane/main';
import { testLibrary } from '../support/renderers.ts';
import { HD, startApp } from './driver.ts';
import { alternate, median } from './statistics.ts';

/** On the set's edge, where neither the test for the cardioid nor a quick escape helps. */
const SEAHORSE_VALLEY = { x: -0.7453, y: 0.1127, zoom: 2e5, rotation: 0 };
const ITERATIONS = 500;

async function withRenderer(source, use) {
  const renderer = new NativeRenderer(source);
  await renderer.init();
  renderer.createCanvas(HD.width, HD.height);
  return use(renderer).finally(() => renderer.dispose());
}

/** Pans by a pixel a frame. The first two frames, which touch the buffers' pages, do not count. */
async function timeFrames(renderer, count) {
  const times = [];
  for (let i = -2; i < count; i++) {
    renderer.setView({ x: renderer.view.x + 1 / renderer.view.zoom });
    await renderer.render();
    if (i >= 0) times.push(renderer.frame.finishedAt - renderer.frame.startedAt);
  }
  return median(times);
}

export const measureTiles = () =>
  withRenderer({ library: testLibrary('beside_memset'), argument: builtInScene('tiles').library }, (renderer) => {
    const timeOf = (name) => () => {
      renderer.send(name);
      return timeFrames(renderer, 40);
    };
    return alternate(21, { tiles: timeOf('tiles'), memset: timeOf('memset') });
  });

/** In a worker: the scalar kernel and its colouring, for every `step`th row. */
function drawRows({ data: { first, step, width, height, view, limit } }) {
  const palette = new Uint32Array(2048).map((_, i) => 0xff000000 | (i * 8191));
  const pixels = new Uint32Array(width * Math.ceil(height / step));
  for (let row = first, at = 0; row < height; row += step) {
    const cy = view.y + (row + 0.5 - height / 2) / view.zoom;
    for (let column = 0; column < width; column++) {
      const cx = view.x + (column + 0.5 - width / 2) / view.zoom;
      const q = (cx - 0.25) ** 2 + cy * cy;
      let count = q * (q + cx - 0.25) <= 0.25 * cy * cy || (cx + 1) ** 2 + cy * cy <= 0.0625 ? limit : 0;
      let [x, y, norm] = [cx, cy, 0];
      for (; count < limit; count++) {
        const xx = x * x;
        const yy = y * y;
        norm = xx + yy;
        if (norm > 1024) break;
        y = (x + x) * y + cy;
        x = xx - yy + cx;
      }
      pixels[at++] =
        count < limit ? palette[(Math.sqrt(count + 2 - Math.log2(Math.log2(norm))) * 225) & 2047] : 0xff000000;
    }
  }
  postMessage(pixels, [pixels.buffer]);
}

async function timeWorkers({ program, job }) {
  window.workers ??= [0, 1].map(() => new Worker(URL.createObjectURL(new Blob([program]))));
  const start = performance.now();
  const ask = (worker, first) =>
    new Promise((resolve) => {
      worker.onmessage = resolve;
      worker.postMessage({ ...job, first, step: 2 });
    });
  await Promise.all(workers.map(ask));
  return performance.now() - start;
}

export async function measureMandelbrot() {
  const native = (options) => () =>
    withRenderer(
      { ...builtInScene('mandelbrot', `${options} iterations=${ITERATIONS}`), view: SEAHORSE_VALLEY },
      (renderer) => timeFrames(renderer, 1),
    );
  const app = await startApp({ width: 64, height: 64 });
  await app.main(() => electron.BrowserWindow.getAllWindows()[0].loadURL('about:blank')); // The app allows no workers.
  const task = {
    program: `const __name = (f) => f; onmessage = ${drawRows}`,
    job: { ...HD, view: SEAHORSE_VALLEY, limit: ITERATIONS },
  };
  await app.page(timeWorkers, task); // Warms the compiler.
  const runs = await alternate(5, {
    scalar: native('kernel=scalar threads=1'),
    vector: native('threads=1'),
    twoThreads: native('threads=2'),
    twoJavaScriptWorkers: () => app.page(timeWorkers, task),
  });
  await app.close();
  return runs;
}
