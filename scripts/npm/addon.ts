// The package holds the addon and scenes of the system that packed it. Node-API makes them fit every Node and
// Electron, but not another operating system, processor or C library.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, renameSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { root, runTool } from '../setup/shell.ts';
import { announceCompiling } from './compiler.ts';

const FOLDER = path.join(root, 'dist/native');

/** In a process of its own, because Windows cannot delete a library that is loaded. */
const loads = (): boolean =>
  spawnSync(process.execPath, ['--eval', 'require("./pixelpane.node")'], { cwd: FOLDER }).status === 0;

export function ensureAddon(): void {
  if (loads()) return;
  announceCompiling('the addon');
  const scratch = mkdtempSync(path.join(root, 'build-'));
  try {
    const output = path.join(scratch, 'native');
    const flags = ['--out', scratch, `--CDPIXELPANE_OUTPUT=${output}`, '--parallel', String(availableParallelism())];
    runTool('cmake-js', 'cmake-js', ['build', ...flags]);
    rmSync(FOLDER, { recursive: true, force: true });
    renameSync(output, FOLDER);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
