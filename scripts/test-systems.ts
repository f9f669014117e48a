// Runs the product as on other systems: Windows under Wine, Linux arm64 under qemu, and the page in a current Chromium.
// `npm run test:systems -- ARGS` passes ARGS to Vitest; `--project windows`, `arm64` or `chromium` sets up only that.
import { ensureDebianPackages, PACKAGES } from './setup/debian.ts';
import { buildFixtures } from './setup/fixtures.ts';
import { buildAll } from './setup/index.ts';
import { runTool, SetupError } from './setup/shell.ts';
import { setUpArm64 } from './systems/arm64.ts';
import { setUpWindows } from './systems/windows.ts';

if (process.platform !== 'linux' || process.arch !== 'x64') throw new SetupError('these tests need Debian on x64');
const args = process.argv.slice(2);
const isWanted = (project: string): boolean => !args.includes('--project') || args.includes(project);

ensureDebianPackages([...PACKAGES.build, ...PACKAGES.display, ...PACKAGES.test, ...PACKAGES.testSystems]);
await buildAll();
await buildFixtures();
if (isWanted('windows')) await setUpWindows();
if (isWanted('arm64')) await setUpArm64();
runTool('vitest', 'vitest', ['run', '--config', 'test/systems/vitest.config.ts', ...args], { stdio: 'inherit' });
