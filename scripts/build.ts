import { buildTypes } from './setup/bundles.ts';
import { ensureDebianPackages, PACKAGES } from './setup/debian.ts';
import { buildAll } from './setup/index.ts';

ensureDebianPackages(PACKAGES.build);
await buildAll();
await buildTypes();
