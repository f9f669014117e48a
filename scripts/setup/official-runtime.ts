// Electron's own build. Its npm package holds the checksums and downloads the binary on request.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import manifest from '../../package.json';
import { cachePath, ensureCached } from './cache.ts';
import { runNpm } from './npm.ts';
import { run, SetupError, say } from './shell.ts';

const DOWNLOAD_TIMEOUT_MS = 10 * 60_000;

/** For an installed Pixelpane whose user has no Electron of their own. */
const VERSION = manifest.devDependencies.electron.replace('^', '');
const ENTRY = `electron-package-${VERSION}`;

function packageFolder(): string {
  try {
    return path.dirname(createRequire(import.meta.url).resolve('electron/package.json'));
  } catch {
    return path.join(cachePath(ENTRY), 'node_modules/electron');
  }
}

function installPackage(scratch: string): string {
  const project = path.join(scratch, 'project');
  mkdirSync(project);
  writeFileSync(path.join(project, 'package.json'), JSON.stringify({ dependencies: { electron: VERSION } }));
  runNpm(['install', '--prefix=.'], project);
  return project;
}

/** The executable's path, if it has been downloaded. */
export function installedOfficialRuntime(): string | undefined {
  const pointer = path.join(packageFolder(), 'path.txt');
  const executable = existsSync(pointer) && path.join(packageFolder(), 'dist', readFileSync(pointer, 'utf8'));
  return executable && existsSync(executable) ? executable : undefined;
}

/** Returns the executable's path. */
export async function ensureOfficialRuntime(): Promise<string> {
  if (!installedOfficialRuntime()) {
    say('downloading Electron');
    if (!existsSync(packageFolder())) await ensureCached(ENTRY, installPackage);
    run(process.execPath, [path.join(packageFolder(), 'install.js')], { timeout: DOWNLOAD_TIMEOUT_MS });
  }
  const executable = installedOfficialRuntime();
  if (!executable) throw new SetupError("Electron's installer left no executable");
  return executable;
}
