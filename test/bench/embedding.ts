// What other people's apps and engines get: the sandbox, a process of their own, video and translucent frames.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { builtInScene } from 'pixelpane/main';
import { startRemoteLibraryApp } from '../support/library-app.ts';
import { hasSeccomp } from '../support/processes.ts';
import { probe } from '../support/renderers.ts';
import { framesPerSecond, HD, RUN_MS, startApp } from './driver.ts';
import { alternate, median } from './statistics.ts';

/** Linux by default writes changed pages to the disk this often. A machine may wait longer, so the run asks for it once. */
const DISK_MS = 30_000;

/** Two apps take turns to be dragged. They lie side by side, because a covered window draws nothing. */
async function compareApps(apps, tunings = {}) {
  for (const [i, app] of Object.values(apps).entries()) {
    await app.main((x) => electron.BrowserWindow.getAllWindows()[0].setPosition(x, 0), i * HD.width);
  }
  const contender = ([name, app]) => [
    name,
    async () => {
      await app.tune(tunings[name]);
      return app.pan(RUN_MS);
    },
  ];
  return alternate(5, Object.fromEntries(Object.entries(apps).map(contender)));
}

export async function measureSandbox() {
  const shared = await startApp(HD);
  const sandboxed = await startApp(HD, ['--bare', '--transport', 'file'], { isSandboxed: true });
  const page = await sandboxed.main(() => electron.BrowserWindow.getAllWindows()[0].webContents.getOSProcessId());
  if (!hasSeccomp(page)) throw new Error("The page's sandbox is off");
  const runs = await compareApps({ shared, sandboxed }, { sandboxed: { transport: 'file' } });
  await shared.close();
  const writeBack = sleep(2000).then(() => promisify(execFile)('sync'));
  const [{ fps, bytesToDisk }] = await Promise.all([sandboxed.pan(DISK_MS), writeBack]);
  await sandboxed.close();
  return { runs, long: { fps, megabytesAMinute: (bytesToDisk / 1e6) * (60_000 / DISK_MS) } };
}

export async function measureIsolation() {
  const args = ['--bare', '--renderer', builtInScene('tiles').library];
  const apps = { inProcess: await startApp(HD, args), isolated: await startApp(HD, [...args, '--isolated']) };
  const runs = await compareApps(apps);
  for (const app of Object.values(apps)) await app.close();
  return runs;
}

/** In the main process: pushes 1080p I420 on a clock of 60 Hz. */
function startVideo() {
  const stream = new pixelpane.FrameStream();
  const pixels = Buffer.alloc(1920 * 1080 * 1.5).map((_, i) => i % 251);
  const start = performance.now();
  const push = (count) => {
    pixels.fill(count, 0, 1920 * 8);
    stream.push(pixels, { width: 1920, height: 1080, format: 'I420' });
    const next = Math.max(count + 1, Math.floor((performance.now() - start) * 0.06));
    globalThis.videoTimer = setTimeout(push, start + next / 0.06 - performance.now(), next);
  };
  hosts[0].define('video', stream);
  push(0);
}

/** Renderers that draw by themselves, in an app whose policy forbids WebAssembly. */
export async function measureAnimations() {
  const app = await startRemoteLibraryApp([], HD);
  const watch = (props) => async () => {
    await app.show(props);
    await sleep(400);
    const frames = await app.page(async (milliseconds) => {
      const all = [];
      window.onPresent = ({ renderTime, presentTime }) =>
        all.push({ time: performance.now(), renderTime, presentTime });
      await new Promise((resolve) => setTimeout(resolve, milliseconds));
      return all;
    }, RUN_MS);
    const all = (key) => frames.map((frame) => frame[key]);
    return {
      fps: framesPerSecond(all('time')),
      render: median(all('renderTime')),
      present: median(all('presentTime')),
    };
  };
  await app.main((source) => hosts[0].define('veil', source), probe('animate ramp translucent'));
  const translucent = await alternate(3, {
    RGBA: watch({ renderer: 'veil' }),
    BGRA: watch({ renderer: 'veil', pixelFormat: 'BYTE_BGRA_PRE' }),
  });
  await app.main(startVideo);
  const video = await alternate(3, {
    shared: watch({ renderer: 'video', fit: 'contain' }),
    file: watch({ renderer: 'video', fit: 'contain', transport: 'file' }),
    'file, at 1600x900': watch({
      renderer: 'video',
      fit: 'contain',
      transport: 'file',
      style: { width: 1600, height: 900 },
    }),
  });
  await app.main(() => clearTimeout(videoTimer));
  await app.close();
  return { translucent, video };
}
