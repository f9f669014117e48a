import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { Settings } from '../../main/app/settings.ts';
import { scratchFolder } from '../support/app.ts';

function fileWith(contents) {
  const folder = scratchFolder();
  writeFileSync(path.join(folder, 'settings.json'), contents);
  return path.join(folder, 'settings.json');
}

/** As version 1 stores it. Every later release must read this. */
const VERSION_1 = {
  version: 1,
  preferences: { theme: 'dark', scroll: 'pan', keepView: true, showOverview: false, hasSeenHint: true },
  window: { x: -5, y: 10, width: 900, height: 700, maximized: false },
  recent: ['/pictures/Größe 図.png'],
  cacheLimitGB: 2,
};

test.each([
  ['UTF-8', (text) => text],
  ['UTF-8 with a mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
])('reads version 1 in %s', (_, encode) => {
  expect(new Settings(fileWith(encode(JSON.stringify(VERSION_1, null, 2)))).data).toEqual(VERSION_1);
});

test('one bad value loses nothing else, and unknown keys survive a save', async () => {
  const preferences = { ...VERSION_1.preferences, theme: 7 };
  const file = fileWith(
    JSON.stringify({ ...VERSION_1, preferences, window: { x: 'left' }, recent: [3, '/a'], later: 1 }),
  );
  const settings = new Settings(file);
  expect(settings.data).toMatchObject({
    preferences: { theme: 'system', scroll: 'pan' },
    window: undefined,
    recent: ['/a'],
  });
  settings.update({ recent: ['/b'] });
  await settings.saved;
  expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject({ later: 1, recent: ['/b'], cacheLimitGB: 2 });
});

test.each(['', '{"recent": ["/a"', 'null', '\0\0\0'])(
  'a file holding %j gives the defaults, and is kept',
  (contents) => {
    const file = fileWith(contents);
    expect(new Settings(file).data).toEqual(new Settings().data);
    expect(readFileSync(`${file}.damaged`, 'utf8')).toBe(contents);
  },
);
