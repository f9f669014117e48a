import { copyFileSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { run } from '../../scripts/setup/shell.ts';
import { artefact, expectExports, expectPanning, expectSandboxAdvice, openWindow, transportOf } from './support.ts';
import { createUser } from './user.ts';

let user;
let app;

beforeAll(() => {
  user = createUser();
  copyFileSync(artefact('.tar.xz'), user.file('download.tar.xz'));
  mkdirSync(user.file("Ann's apps"));
  run('chown', [String(user.options.uid), user.file("Ann's apps")]);
  run('tar', ['-xf', 'download.tar.xz', '-C', "Ann's apps"], user.options);
  const top = path.basename(artefact('.tar.xz'), '.tar.xz');
  symlinkSync(user.file(`Ann's apps/${top}/bin/pixelpane`), user.file('link'));
  app = { command: [user.file('link')], options: user.options };
});

afterAll(() => user.remove());

test('unpacked anywhere by a user and started through a link, it pans the map', async () => {
  const window = await openWindow(app);
  await expectPanning(window);
  expect(transportOf(window)).toBe('shared');
});

test('it exports', () => expectExports(app));

test('without user namespaces, it says how to mend the sandbox', () => expectSandboxAdvice(user.restricted(app)));
