import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { type ElectronRuntime, ensureElectron } from '../setup/electron.ts';
import { REGISTRY_VERSION } from '../setup/registry-runtime.ts';
import { SetupError } from '../setup/shell.ts';

export interface ReleaseRuntime {
  folder: string;
  version: string;
  /** Anything but Electron's own download, which its checksum vouches for. */
  isTestBuild: boolean;
}

function describe({ executable, origin }: ElectronRuntime): ReleaseRuntime {
  const folder = path.resolve(executable, process.platform === 'darwin' ? '../../../..' : '..');
  if (origin === 'registry') return { folder, version: REGISTRY_VERSION, isTestBuild: true };
  const versionFile = path.join(folder, 'version');
  if (!existsSync(versionFile))
    throw new SetupError(`${folder} is not a release of Electron: it has no "version" file`);
  const version = readFileSync(versionFile, 'utf8').trim().replace(/^v/, '');
  return { folder, version, isTestBuild: origin !== 'official' };
}

/** The Electron to package. Unlike the other scripts, this never falls back on the registry's by itself. */
export async function releaseRuntime(choice = process.env.PIXELPANE_ELECTRON): Promise<ReleaseRuntime> {
  try {
    return describe(await ensureElectron(choice || 'official'));
  } catch (error) {
    if (choice || !(error instanceof SetupError)) throw error;
    throw new SetupError(
      `${error.message}\nA release needs the official Electron. PIXELPANE_ELECTRON=registry makes a test build without.`,
    );
  }
}
