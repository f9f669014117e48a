// The entry of every npm script: installs the npm packages if they are missing or outdated, then runs
// scripts/<task>.ts. It is JavaScript because it runs before anything that could compile TypeScript is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const stamp = new URL('node_modules/.pixelpane-lock', root);
const lock = createHash('sha256')
  .update(readFileSync(new URL('package-lock.json', root)))
  .digest('hex');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lock) {
  console.error('pixelpane: installing npm packages');
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error', {
    cwd: fileURLToPath(root),
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, lock);
}

const [task] = process.argv.splice(2, 1);
(await import('tsx/esm/api')).register();
await import(`./${task}.ts`).catch((/** @type {Error} */ error) => {
  console.error(error.name === 'SetupError' ? `pixelpane: ${error.message}` : error);
  process.exit(1);
});
