import { copyFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { ensureDebianPackages, PACKAGES } from '../setup/debian.ts';
import { buildAll } from '../setup/index.ts';
import { root, say } from '../setup/shell.ts';
import { buildApp, LEGAL } from './app.ts';
import { buildArchive } from './archive.ts';
import { writeChecksums } from './checksums.ts';
import { buildDeb } from './debian.ts';
import { NOTICES_FILE } from './notices.ts';
import { releaseRuntime } from './runtime.ts';

const RELEASE = path.join(root, 'release');

/** xz's levels. A test build is not worth minutes of compression. */
const COMPRESSION = { release: 6, test: 0 };

/** Replaces release/ with the packages for this system. */
export async function buildRelease(): Promise<void> {
  const runtime = await releaseRuntime();
  const { isTestBuild } = runtime;
  // The libraries for running must be there for dpkg to tell which packages they are from.
  ensureDebianPackages([...PACKAGES.build, ...PACKAGES.run, ...PACKAGES.dist]);
  await buildAll();

  const system = { darwin: 'macos', win32: 'windows' }[process.platform as string] ?? process.platform;
  const name = `pixelpane-${manifest.version}-${system}-${process.arch}${isTestBuild ? '-test-build' : ''}`;
  const output = (extension: string): string => path.join(RELEASE, `${name}.${extension}`);
  rmSync(RELEASE, { recursive: true, force: true });
  const app = await buildApp(runtime, name);
  if (process.platform === 'linux') {
    const level = isTestBuild ? COMPRESSION.test : COMPRESSION.release;
    rmSync(path.join(app, 'AppRun')); // Only the AppImage wants it.
    say('compressing the archive and the .deb');
    buildArchive(app, output('tar.xz'), level);
    buildDeb(app, output('deb'), { isTestBuild, level });
  }
  copyFileSync(path.join(LEGAL, NOTICES_FILE), output('notices.txt'));
  for (const file of writeChecksums(RELEASE, name)) say(`made ${path.join('release', file)}`);
}
