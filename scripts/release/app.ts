// Runs electron-builder. electron-builder.yml has the settings; here is what depends on the runtime.
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { type AfterPackContext, build, Platform } from 'electron-builder';
import { bundleOptions } from '../setup/bundles.ts';
import { root } from '../setup/shell.ts';
import { electronNotice, formatNotices, libvipsNotices, NOTICES_FILE, packageNotices } from './notices.ts';
import type { ReleaseRuntime } from './runtime.ts';

/** electron-builder.yml puts this folder among the app's resources. */
export const LEGAL = path.join(root, 'build/legal');

async function writeLegalFiles({ folder, version }: ReleaseRuntime): Promise<void> {
  rmSync(LEGAL, { recursive: true, force: true });
  mkdirSync(LEGAL, { recursive: true });
  const notices = [electronNotice(version), ...(await packageNotices(bundleOptions())), ...libvipsNotices()];
  writeFileSync(path.join(LEGAL, NOTICES_FILE), formatNotices(notices));
  copyFileSync(path.join(root, 'LICENSE'), path.join(LEGAL, 'LICENSE.txt'));
  // On the other systems electron-builder keeps this beside the executable.
  const chromium = 'LICENSES.chromium.html';
  if (process.platform === 'darwin') copyFileSync(path.join(folder, chromium), path.join(LEGAL, chromium));
}

/** electron-builder leaves a runtime that it is given as it is, with the app that Electron starts by default. */
function removeDefaultApp({ appOutDir }: AfterPackContext): void {
  const resources = process.platform === 'darwin' ? 'Electron.app/Contents/Resources' : 'resources';
  for (const name of ['app', 'default_app.asar']) {
    rmSync(path.join(appOutDir, resources, name), { recursive: true, force: true });
  }
}

/** Builds this system's targets, named `name` and an extension. Returns the folder of the unpacked app. */
export async function buildApp(runtime: ReleaseRuntime, name: string): Promise<string> {
  await writeLegalFiles(runtime);
  // The AppImage's tools come from GitHub, which a test build does without.
  const targets = runtime.isTestBuild && process.platform === 'linux' ? 'dir' : undefined;
  const hasCertificate = Boolean(process.env.CSC_LINK || process.env.CSC_NAME);
  let unpacked = '';
  await build({
    projectDir: root,
    targets: Platform.current().createTarget(targets),
    publish: 'never',
    config: {
      artifactName: `${name}.\${ext}`,
      electronVersion: runtime.version,
      ...(runtime.isTestBuild && { electronDist: runtime.folder, afterExtract: removeDefaultApp }),
      // macOS calls a download without any signature damaged, and offers no way to open it.
      ...(!hasCertificate && { mac: { identity: '-' } }),
      beforeBuild: () => false, // Everything is bundled, so there are no node_modules to rebuild or collect.
      afterPack: ({ appOutDir }) => {
        unpacked = appOutDir;
      },
    },
  });
  return unpacked;
}
