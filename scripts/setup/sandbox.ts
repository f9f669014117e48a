import { spawnSync } from 'node:child_process';
import { realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { type ElectronRuntime, electronArguments } from './electron.ts';
import { isRoot, root, SetupError } from './shell.ts';

const SETUID = 0o4000;

/**
 * Stops with the remedy where Chromium would abort for want of a sandbox, as on Ubuntu 24.04. It needs its setuid
 * helper or user namespaces. assets/linux/pixelpane does the same for the packaged app.
 */
export function checkSandbox({ executable }: ElectronRuntime): void {
  if (process.platform !== 'linux' || isRoot || process.argv.includes('--no-sandbox')) return;
  const helper = path.join(path.dirname(realpathSync(executable)), 'chrome-sandbox');
  const stats = statSync(helper, { throwIfNoEntry: false });
  if (!stats || (stats.uid === 0 && stats.mode & SETUID)) return;
  if (spawnSync('unshare', ['-Ur', 'true']).status === 0) return;
  // An AppArmor profile may grant namespaces to this program alone.
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  if (!spawnSync(executable, electronArguments(root, ['--version']), { env }).signal) return;
  const quoted = `'${helper.replaceAll("'", "'\\''")}'`;
  throw new SetupError(
    "Chromium's sandbox cannot start, because this system restricts user namespaces. Run this, then try again:\n" +
      `  sudo chown root: ${quoted} && sudo chmod 4755 ${quoted}`,
  );
}
