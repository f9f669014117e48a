import path from 'node:path';
import { run } from '../setup/shell.ts';

/** The portable archive for Linux. It unpacks into one folder, named as itself. */
export function buildArchive(app: string, output: string, level: number): void {
  const top = path.basename(output, '.tar.xz');
  const files = ['--owner=0', '--group=0', '--numeric-owner', '--mode=u=rwX,go=rX', '--sort=name'];
  const env = { ...process.env, XZ_OPT: `-${level} --threads=0` };
  run('tar', ['--create', '--xz', `--file=${output}`, ...files, `--transform=s,^\\.,${top},S`, '-C', app, '.'], {
    env,
  });
}
