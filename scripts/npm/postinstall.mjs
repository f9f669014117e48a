// Compiles the addon where the prebuilt one does not fit. A failure must not undo the install: the library says what
// to do when the addon is first needed, as it must anyway for package managers that skip this script.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const isCheckout = existsSync('scripts/run.mjs');
if (!isCheckout) spawnSync(process.execPath, ['dist/bin/pixelpane-rebuild.js'], { stdio: 'inherit' });
