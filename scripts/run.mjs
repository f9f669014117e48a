// The entry of every npm script: installs the npm packages if they are missing or outdated, then runs
// scripts/<task>.ts. It is JavaScript because it runs before anything that could compile TypeScript is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const stamp = new URL('node_modules/.pixelpane-lock', root);
const lock = createHash('sha256')
  .update(readFileSync(new URL('package-lock.json', root)))
  .digest('hex');

const [task] = process.argv.splice(2, 1);

// npm runs `prepare` to make a dependency from a git URL, which needs a build, but also after a plain install in a
// checkout, which should stay quick, and before packing, where `prepack` has done the work.
if (task === 'prepare') {
  const { INIT_CWD = '.', npm_command: command = '' } = process.env;
  if (['pack', 'publish'].includes(command)) process.exit(0);
  if (`${realpathSync(INIT_CWD)}${sep}`.startsWith(fileURLToPath(root))) {
    if (existsSync(new URL('node_modules/tsx', root))) writeFileSync(stamp, lock);
    process.exit(0);
  }
}

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lock) {
  console.error('pixelpane: installing npm packages');
  // The settings of the npm that runs this script are inherited, as from `npm pack --dry-run` or `npm install -g`.
  const flags = '--include=dev --ignore-scripts --no-dry-run --no-global --no-audit --no-fund --loglevel=error';
  const { status } = spawnSync(`npm ci ${flags}`, {
    cwd: fileURLToPath(root),
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, lock);
}

(await import('tsx/esm/api')).register();
await import(`./${task}.ts`).catch((/** @type {Error} */ error) => {
  console.error(error.name === 'SetupError' ? `pixelpane: ${error.message}` : error);
  process.exit(1);
});
