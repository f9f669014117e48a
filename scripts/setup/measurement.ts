import { PACKAGES } from './debian.ts';
import { buildFixtures } from './fixtures.ts';
import { setUp } from './index.ts';
import { SetupError } from './shell.ts';

/** Sets up for, and runs, test/NAME/main.ts. */
export async function runMeasurement(name: string): Promise<void> {
  if (process.platform !== 'linux')
    throw new SetupError(`npm run ${name} needs Linux: it reads /proc and Xvfb's screen`);
  await setUp([...PACKAGES.display, ...PACKAGES.bench]);
  await buildFixtures();
  await import(`../../test/${name}/main.ts`);
}
