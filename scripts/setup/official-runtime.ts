// Electron's own build. Its npm package holds the checksums and downloads the binary on request.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import manifest from '../../package.json';
import { cachePath, ensureCached } from './cache.ts';
import { runNpm } from './npm.ts';
import { SetupError, say } from './shell.ts';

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

/** The installer prints a failure's stack, which for `fetch` says only that it failed. */
const SAY_WHY = `const { fetch } = globalThis;
  globalThis.fetch = (url, options) => fetch(url, options).catch((error) => {
    while (error.cause instanceof Error) error = error.cause;
    throw new Error(new URL(url).host + ': ' + (error.message || error.code));
  });`;

/** The installer uses a proxy only when told to, and knows nothing of npm's. */
function proxySettings({ env } = process): NodeJS.ProcessEnv {
  const proxy = env.https_proxy || env.HTTPS_PROXY || env.npm_config_https_proxy || env.http_proxy || env.HTTP_PROXY;
  return proxy ? { ELECTRON_GET_USE_PROXY: 'true', https_proxy: proxy } : {};
}

function download(): void {
  const args = [
    `--import=data:text/javascript,${encodeURIComponent(SAY_WHY)}`,
    path.join(packageFolder(), 'install.js'),
  ];
  const env = { ...process.env, ...proxySettings() };
  const { status, stderr, error } = spawnSync(process.execPath, args, {
    env,
    timeout: DOWNLOAD_TIMEOUT_MS,
    encoding: 'utf8',
  });
  if (status === 0) return;
  const reason = error?.message ?? /^\w*Error\b.*?: (.*)/m.exec(stderr)?.[1] ?? stderr.trim();
  throw new SetupError(`the official Electron could not be downloaded (${reason})`);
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
    download();
  }
  const executable = installedOfficialRuntime();
  if (!executable) throw new SetupError("Electron's installer left no executable");
  return executable;
}
