import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import { type ElectronRuntime, electronArguments } from './electron.ts';
import { root, say } from './shell.ts';

/** Starts the app in the folder where the user typed the command, which `npm run` has left. */
export function launch({ executable }: ElectronRuntime, args: string[], cwd = process.env.INIT_CWD): ChildProcess {
  // Terminals inside Electron-based editors set this, and it would turn Electron into Node.
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  return spawn(executable, electronArguments(root, args), { cwd, env, stdio: 'inherit' });
}

/** Makes this process stand for the child: it passes signals on, and ends as the child does. */
export function follow(child: ChildProcess): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  child.on('error', (error) => {
    say(`cannot start Electron: ${error.message}`);
    process.exit(1);
  });
  child.on('exit', (code, signal) => process.exit(code ?? 128 + (signal ? constants.signals[signal] : 0)));
}
