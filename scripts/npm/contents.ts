import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { formatNotices, NOTICES_FILE, packageNotices } from '../release/notices.ts';
import { buildBundles, buildTypes, bundleOptions, COMMAND_BUNDLE } from '../setup/bundles.ts';
import { root } from '../setup/shell.ts';
import { writePins } from './pins.ts';

/** The parts of the npm package that are the same on every system. */
export async function buildPortableContents(): Promise<void> {
  await buildBundles();
  await buildTypes();
  await build(COMMAND_BUNDLE);
  writePins();
  const notices = await packageNotices([...bundleOptions(), COMMAND_BUNDLE]);
  writeFileSync(path.join(root, 'dist', NOTICES_FILE), formatNotices(notices));
}
