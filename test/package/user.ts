import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { run } from '../../scripts/setup/shell.ts';
import { newFolder } from '../support/electron.ts';

/** An account without privileges, a password or any of our environment. `options` are for `spawn`. */
export function createUser() {
  const name = `pixelpane-${randomBytes(4).toString('hex')}`;
  const home = newFolder();
  run('useradd', ['--user-group', '--no-create-home', '--home-dir', home, '--shell', '/usr/sbin/nologin', name]);
  run('chown', [`${name}:`, home]);
  const [uid, gid] = ['--user', '--group'].map((flag) => Number(run('id', [flag, name])));
  return {
    options: { uid, gid, cwd: home, env: { HOME: home, PATH: '/usr/bin:/bin', DISPLAY: process.env.DISPLAY } },
    /** The app, started by this user where no user namespace can be made: the kernel refuses them under a chroot. */
    restricted({ command, options }) {
      const script = 'mount --rbind / /mnt && exec chroot --userspec="$0" /mnt env --chdir="$PWD" "$@"';
      const wrapper = ['unshare', '--mount', 'sh', '-c', script, `${uid}:${gid}`];
      const env = { ...options.env, PATH: `${options.env.PATH}:/usr/sbin`, HOME: home, PIXELPANE_DATA_DIR: undefined };
      return { command: [...wrapper, ...command], options: { cwd: home, env } };
    },
    file: (relative) => path.join(home, relative),
    remove() {
      run('userdel', ['--force', name]);
      rmSync(home, { recursive: true, force: true });
    },
  };
}
