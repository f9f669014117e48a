// Runs one canvas for a long time, and fails on a torn frame or on growth. docs/performance.md describes it.
import { setTimeout as sleep } from 'node:timers/promises';
import { say } from '../../scripts/setup/shell.ts';
import { startDisplay } from '../support/display.ts';
import { startRemoteLibraryApp } from '../support/library-app.ts';
import { addressSpaceMegabytes, descriptors, holdings, memoryMegabytes, threadNames } from '../support/processes.ts';
import { stress } from '../support/stress.ts';

const GOAL = { frames: 100_000, resizes: 5000, mounts: 500 };
const ROUNDS = 20;
/** Heaps, pools and caches fill during these. */
const WARM_UP_ROUNDS = 5;

/** In MB or counts. Room for the breathing of Chromium's heaps and pools, but not for one small canvas a mount. */
const ALLOWED_GROWTH = { memory: 32, addressSpace: 256, writableSpace: 128, threads: 4, descriptors: 8 };

/** In the page. Every other one is a fresh mount, and the others change the scene of a mounted canvas. */
async function changeScenes(count) {
  for (let i = 0; i < count * 2; i++) {
    if (i % 2 === 0) mount();
    mount({
      renderer: ['tiles', 'mandelbrot', 'ramp translucent'][i % 3],
      transport: ['shared', 'copy', 'port'][(i >> 1) % 3],
    });
    do await nextDisplayFrame();
    while (canvas.status.phase !== 'running');
  }
  mount();
}

const display = await startDisplay();
const app = await startRemoteLibraryApp(['--js-flags=--expose-gc']);
const pids = await app.main(() => ({
  main: process.pid,
  page: electron.BrowserWindow.getAllWindows()[0].webContents.getOSProcessId(),
}));

async function sample() {
  await app.page(() => {
    ports.length = memories.length = 0; // The test page's own records.
    gc();
  });
  await app.main(() => globalThis.gc?.());
  await sleep(1000);
  pids.compositor = await app.main(() => electron.app.getAppMetrics().find(({ type }) => type === 'GPU').pid);
  return Object.fromEntries(
    Object.entries(pids).map(([name, pid]) => [
      name,
      {
        memory: Math.round(memoryMegabytes(pid)),
        addressSpace: Math.round(addressSpaceMegabytes(pid)),
        writableSpace: Math.round(addressSpaceMegabytes(pid, 'VmData')),
        threads: threadNames(pid).length,
        descriptors: descriptors(pid).length,
        held: Object.values(holdings(pid)).reduce((sum, count) => sum + count),
      },
    ]),
  );
}

const done = { frames: 0, resizes: 0, mounts: 0, torn: 0 };
const samples = [];
for (let round = 1; round <= ROUNDS || done.resizes < GOAL.resizes; round++) {
  const transport = ['shared', 'copy', 'shared', 'port'][round % 4];
  await app.show({ renderer: 'animate', transport });
  const result = await app.page(stress, { frames: GOAL.frames / ROUNDS, transport, largest: 400, seed: round });
  if (result.errors.length > 0) throw new Error(result.errors[0]);
  for (const key of ['frames', 'resizes', 'torn']) done[key] += result[key];
  await app.page(changeScenes, GOAL.mounts / ROUNDS);
  done.mounts += GOAL.mounts / ROUNDS;
  samples.push(await sample());
  say(`round ${round}: ${JSON.stringify(done)} ${JSON.stringify(samples.at(-1))}`);
}
await app.close();
display.stop();

const faults = done.torn > 0 ? [`${done.torn} frames were torn`] : [];
const least = (some, name, key) => Math.min(...some.map((each) => each[name][key]));
for (const name of Object.keys(pids)) {
  for (const [key, allowed] of Object.entries(ALLOWED_GROWTH)) {
    const [early, late] = [
      least(samples.slice(WARM_UP_ROUNDS - 1, WARM_UP_ROUNDS + 2), name, key),
      least(samples.slice(-3), name, key),
    ];
    console.log(`${name} ${key}: ${early} -> ${late}`);
    if (late - early > allowed) faults.push(`${name} ${key} grew by ${late - early}`);
  }
  if (samples.some((each) => each[name].held > 0)) faults.push(`${name} held on to a canvas that was unmounted`);
}
console.log(
  `${done.frames} frames, ${done.resizes} resizes, ${done.mounts} mounts and as many scene changes, ${done.torn} torn`,
);
console.log(faults.length > 0 ? `FAILED: ${faults.join('; ')}` : 'passed');
process.exitCode = faults.length > 0 ? 1 : 0;
