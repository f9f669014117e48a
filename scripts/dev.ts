// Runs the app, and on every edit rebuilds what changed and starts it again.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { watch } from 'node:fs';
import path from 'node:path';
import { messageOf } from '../common/errors.ts';
import { buildAll, setUp } from './setup/index.ts';
import { launch } from './setup/launch.ts';
import { root, say } from './setup/shell.ts';
import { filesIn } from './setup/stamp.ts';

const WATCHED = ['common', 'main', 'renderer', 'native', 'assets'];

/** An editor's save is several events. */
const SETTLE_MS = 100;

const runtime = await setUp();
let app: ChildProcess;
let timer: NodeJS.Timeout | undefined;
let queue = Promise.resolve();

function start(): void {
  app = launch(runtime, process.argv.slice(2));
  // After a crash, wait for the edit that mends it.
  app.on('exit', (code) => code === 0 && !app.killed && process.exit(0));
}

async function stop(): Promise<void> {
  if (app.exitCode === null && app.signalCode === null) await Promise.all([once(app, 'exit'), app.kill()]);
}

async function restart(): Promise<void> {
  if (process.platform === 'win32') await stop(); // The linker cannot replace a library that is loaded.
  try {
    await buildAll();
  } catch (error) {
    return say(messageOf(error));
  }
  await stop();
  say('reloading');
  start();
}

// Folder by folder: on Linux, Node 20's recursive watch loses a file that an editor replaces on saving.
for (const folder of new Set(filesIn(WATCHED).map((file) => path.dirname(file)))) {
  watch(path.join(root, folder), () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      queue = queue.then(restart);
    }, SETTLE_MS);
  });
}
process.on('exit', () => app.kill());
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(0));
start();
