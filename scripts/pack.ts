// Before `npm pack` and `npm publish`: everything, with this system's binaries.
import { buildPortableContents } from './npm/contents.ts';
import { ensureDebianPackages, PACKAGES } from './setup/debian.ts';
import { buildAll } from './setup/index.ts';

ensureDebianPackages(PACKAGES.build);
await buildAll();
await buildPortableContents();
