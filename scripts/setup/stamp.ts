import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { root, say } from './shell.ts';

export interface Step {
  /** Completes "building ...", and names the stamp file. */
  name: string;
  /** Files and folders, relative to the project's root. */
  inputs: string[];
  outputs: string[];
}

/** Every file at or below the given paths, which are relative to the project's root. */
export function filesIn(paths: string[]): string[] {
  return paths.flatMap((entry) => {
    const stats = statSync(path.join(root, entry), { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats ? [entry] : [];
    return filesIn(readdirSync(path.join(root, entry)).map((name) => path.join(entry, name)));
  });
}

function fingerprint(inputs: string[]): string {
  const hash = createHash('sha256');
  for (const file of filesIn(inputs)) {
    const { size, mtimeMs } = statSync(path.join(root, file));
    hash.update(`${file} ${size} ${mtimeMs}\n`);
  }
  return hash.digest('hex');
}

/** Runs `build` unless the step's outputs exist and its inputs are as they were after its last success. */
export async function whenChanged({ name, inputs, outputs }: Step, build: () => unknown): Promise<void> {
  const stamp = path.join(root, 'build/stamps', name.replaceAll(' ', '-'));
  const current = fingerprint(inputs);
  const isBuilt = existsSync(stamp) && outputs.every((output) => existsSync(path.join(root, output)));
  if (isBuilt && readFileSync(stamp, 'utf8') === current) return;
  say(`building ${name}`);
  rmSync(stamp, { force: true });
  await build();
  mkdirSync(path.dirname(stamp), { recursive: true });
  writeFileSync(stamp, current);
}
