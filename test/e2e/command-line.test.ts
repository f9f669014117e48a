import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { version } from '../../package.json';
import { launchApp, scratchFolder } from '../support/app.ts';
import { runCommand } from '../support/electron.ts';
import { maxDifference, noise, pixelAt, readPicture, writePicture } from '../support/pictures.ts';
import { holdings } from '../support/processes.ts';
import { testLibrary } from '../support/renderers.ts';
import { tileMap } from '../support/tiles.ts';

describe('with no display', () => {
  test('--version and --help print and exit', async () => {
    expect(await runCommand(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
    expect(await runCommand(['--help'])).toEqual({
      code: 0,
      stdout: expect.stringContaining('--export-dir DIR'),
      stderr: '',
    });
  });

  test.each([
    [['--bogus'], 'unknown flag "--bogus"'],
    [['--size', '99999x1'], '--size must be'],
    [['--renderer', 'absent.so'], 'absent.so: there is no such file'],
    [['--renderer', testLibrary('no_symbol')], 'does not export pixelpane_renderer'],
    [['--renderer', testLibrary('wrong_abi')], 'ABI version 99'],
    [['--export-dir', 'out', 'a.png'], '--export-dir needs --format'],
  ])('%j gets one line and exit code 2', async (args, message) => {
    const { code, stdout, stderr } = await runCommand(args);
    expect({ code, stdout, lines: stderr.trimEnd().split('\n') }).toEqual({
      code: 2,
      stdout: '',
      lines: [expect.stringContaining(message)],
    });
  });

  test('--export renders a view, by a relative path, and overwrites only with --force', async () => {
    const cwd = scratchFolder();
    const args = ['--scene', 'tiles', '--size', '40x20', '--view', '256,0', '--export', 'view.png'];
    expect(await runCommand(args, { cwd })).toEqual({ code: 0, stdout: '', stderr: '' });
    const picture = readPicture(path.join(cwd, 'view.png'));
    expect([pixelAt(picture, 19, 10), pixelAt(picture, 20, 10), pixelAt(picture, 20, 9)]).toEqual([
      [255, 0, 0],
      [0, 255, 0],
      [0, 0, 255],
    ]);
    expect(await runCommand(args, { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
    expect((await runCommand([...args, '--force'], { cwd })).code).toBe(0);
  });

  test('--export-dir converts awkward names, names a bad file, goes on, and exits 1', async () => {
    const cwd = scratchFolder();
    const picture = noise(30, 20);
    const bytes = readFileSync(writePicture(path.join(cwd, 'plain.png'), picture));
    const names = ['-dash.png', 'a [1].png', 'Größe 図.jpg'];
    for (const name of names) writeFileSync(path.join(cwd, name), bytes);
    writeFileSync(path.join(cwd, 'empty.png'), '');
    const result = await runCommand(['--export-dir', 'out', '--format', 'tiff', 'empty.png', ...names], { cwd });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/^[^\n]*empty\.png: .*empty\n$/) });
    expect(readdirSync(path.join(cwd, 'out')).sort()).toEqual(['-dash.tiff', 'Größe 図.tiff', 'a [1].tiff']);
    expect(maxDifference(readPicture(path.join(cwd, 'out/-dash.tiff')), picture)).toBe(0);
  });
});

describe('--bare', () => {
  test.each([
    [[], 1],
    [['--transport', 'copy'], 1],
    [['--transport', 'port'], 0],
    [['--presenter', 'webgl', '--enable-unsafe-swiftshader'], 1],
  ])('with %j is only the canvas, and pans', async (args, mappings) => {
    const app = await launchApp(['--bare', '--size', '500x300', ...args]);
    await app.shows(tileMap(500, 300));
    await app.drag(300, 200, -140, -70);
    await app.shows(tileMap(500, 300, 140, 70));
    expect(await app.title()).toContain('Pixelpane');
    expect(holdings(await app.pagePid()).mappings).toBe(mappings);
  });

  test('puts the point of --view at the centre, and neither restores nor saves', async () => {
    const dataDir = scratchFolder();
    const settings = JSON.stringify({ window: { x: 0, y: 0, width: 900, height: 900, maximized: false } });
    writeFileSync(path.join(dataDir, 'settings.json'), settings);
    const app = await launchApp(['--bare', '--view', '1000,500,0.5'], { dataDir });
    await app.shows(tileMap(1200, 800, -200, -300, 0.5));
    await app.close();
    expect(readFileSync(path.join(dataDir, 'settings.json'), 'utf8')).toBe(settings);
  });
});

test('PIXELPANE_DATA_DIR moves everything that the app stores', async () => {
  const [home, dataDir] = [scratchFolder(), scratchFolder()];
  const file = writePicture(path.join(scratchFolder(), 'a.png'), noise(30, 20));
  const env = { HOME: home, XDG_CONFIG_HOME: `${home}/config`, XDG_CACHE_HOME: `${home}/cache` };
  const app = await launchApp([file], { dataDir, env });
  await app.sees('30 × 20');
  await app.close();
  expect(['settings.json', 'pyramids'].map((name) => existsSync(path.join(dataDir, name)))).toEqual([true, true]);
  expect(readdirSync(home, { recursive: true }).filter((name) => /pixelpane|electron/i.test(name))).toEqual([]);
});
