// Builds the packages and tests them as installed. `npm run test:package -- ARGS` passes ARGS to Vitest.
import { buildRelease } from './release/index.ts';
import { ensureDebianPackages, PACKAGES } from './setup/debian.ts';
import { isRoot, runTool, SetupError } from './setup/shell.ts';

if (process.platform === 'linux' && !isRoot) {
  throw new SetupError('these tests install the .deb and make a user for a while, so run them as root');
}
ensureDebianPackages([...PACKAGES.display, ...PACKAGES.testPackage]);
await buildRelease();
const args = ['run', '--config', 'test/package/vitest.config.ts', ...process.argv.slice(2)];
runTool('vitest', 'vitest', args, { stdio: 'inherit' });
