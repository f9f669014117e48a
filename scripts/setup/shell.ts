import { type SpawnSyncOptions, spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

export const isRoot = process.getuid?.() === 0;

/** A failure that its message explains in full, so that no stack is printed. */
export class SetupError extends Error {
  override name = 'SetupError';
}

/** Progress goes to stderr: stdout belongs to the app and to the benchmark's JSON. */
export function say(message: string): void {
  console.error(`pixelpane: ${message}`);
}

/** Runs a program in the project's root and returns its stdout. Its output is shown only if it fails. */
export function run(program: string, args: string[], options: SpawnSyncOptions = {}): string {
  const result = spawnSync(program, args, { cwd: root, maxBuffer: 2 ** 28, ...options, encoding: 'utf8' });
  if (result.status === 0) return result.stdout ?? '';
  const output = result.error?.message ?? `${result.stdout ?? ''}${result.stderr ?? ''}`;
  throw new SetupError(`${[program, ...args].join(' ')} failed\n${output}`.trimEnd());
}

/** Runs a command that an installed npm package provides. */
export function runTool(name: string, command: string, args: string[], options: SpawnSyncOptions = {}): string {
  const require = createRequire(import.meta.url);
  const manifest = require.resolve(`${name}/package.json`);
  const { bin } = require(manifest) as { bin: string | Record<string, string> };
  const script = path.join(path.dirname(manifest), typeof bin === 'string' ? bin : (bin[command] ?? command));
  return run(process.execPath, [script, ...args], options);
}
