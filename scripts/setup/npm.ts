// Fetches with the user's own npm, so that their registry, proxy and certificates apply.
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { run, SetupError } from './shell.ts';

/** An npm that runs us passes its own settings down, and these must not be among them. */
const FLAGS = ['--ignore-scripts', '--no-dry-run', '--no-global', '--no-audit', '--no-fund', '--loglevel=error'];

/** On Windows npm is a batch file, which only a shell can start. So `args` must hold no spaces. */
export function runNpm(args: string[], cwd: string): string {
  const all = [...args, ...FLAGS];
  return process.platform === 'win32'
    ? run(`npm ${all.join(' ')}`, [], { cwd, shell: true })
    : run('npm', all, { cwd });
}

/** Unpacks a package below `scratch` and returns its folder. `integrity` is as in a lock file. */
export function fetchPackage(spec: string, scratch: string, integrity?: string): string {
  const cwd = mkdtempSync(path.join(scratch, 'fetch-'));
  runNpm(['pack', spec, '--pack-destination=.'], cwd);
  const [tarball = ''] = readdirSync(cwd);
  if (integrity) {
    const hash = createHash('sha512').update(readFileSync(path.join(cwd, tarball)));
    const found = `sha512-${hash.digest('base64')}`;
    if (found !== integrity) throw new SetupError(`${spec} has the hash ${found}, not ${integrity}`);
  }
  run('tar', ['-xzf', tarball], { cwd });
  return path.join(cwd, 'package');
}
