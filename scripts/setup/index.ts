import { buildBundles } from './bundles.ts';
import { ensureDebianPackages, offerDebianPackages, PACKAGES } from './debian.ts';
import { type ElectronRuntime, ensureElectron } from './electron.ts';
import { buildImageTool } from './imagetool.ts';
import { buildNative } from './native.ts';
import { checkSandbox } from './sandbox.ts';

/** Builds the library and the app into dist/. Steps whose inputs have not changed are skipped. */
export async function buildAll(): Promise<void> {
  await buildNative();
  await buildImageTool();
  await buildBundles();
}

/** Everything that running the app needs, and the Debian packages given. */
export async function setUp(extraPackages: string[] = []): Promise<ElectronRuntime> {
  ensureDebianPackages([...PACKAGES.build, ...PACKAGES.run, ...extraPackages]);
  offerDebianPackages(PACKAGES.optional);
  await buildAll();
  const runtime = await ensureElectron();
  checkSandbox(runtime);
  return runtime;
}
