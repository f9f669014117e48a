#!/usr/bin/env node
// `npx pixelpane-rebuild`: compiles the addon and the scenes, unless those that are there work on this system.
import { ensureAddon } from './addon.ts';
import { runCommand } from './command.ts';

await runCommand(ensureAddon);
