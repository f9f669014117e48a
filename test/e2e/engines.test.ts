// The examples that put a real engine behind the canvas.
import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/app.ts';
import { xdo } from '../support/display.ts';
import { newFolder } from '../support/electron.ts';
import { buildExample, launchExample } from '../support/examples.ts';
import { commandOf, familyOf, holdsFrameFile, isRunning } from '../support/processes.ts';
import { shows } from '../support/shows.ts';

const folder = newFolder();
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const [RED, GREEN, BLUE, BLACK] = [
  [200, 40, 40],
  [40, 180, 60],
  [40, 60, 220],
  [0, 0, 0],
];

/** 16:9, and red, green and blue for so many seconds each. */
function writeVideo(name, seconds) {
  const parts = [RED, GREEN, BLUE].map(
    (rgb, i) => `color=0x${Buffer.from(rgb).toString('hex')}:320x180:5:${seconds}[${'rgb'[i]}];`,
  );
  const file = path.join(folder, name);
  execFileSync('ffmpeg', [
    '-v',
    'error',
    '-filter_complex',
    `${parts.join('')}[r][g][b]concat=3`,
    '-c:v',
    'mpeg4',
    '-q:v',
    '2',
    file,
  ]);
  return file;
}

const showsAt = (app, x, y, rgb, tolerance = 6) =>
  shows(app, { data: [...rgb, 255] }, { x, y, width: 1, height: 1 }, tolerance);

/** The `file` transport is what a default, sandboxed window gets. */
const usesFile = (app) => holdsFrameFile(app.pid);

const childrenOf = (app, name) => familyOf(app.pid).filter((pid) => commandOf(pid).split(' ')[0].endsWith(name));

describe('the player', () => {
  let player;
  let video;
  beforeAll(() => {
    player = buildExample('player', path.join(folder, 'player'));
    video = writeVideo('a film.mp4', 100);
  });

  test('plays with a seek bar that follows, pauses, and seeks', async () => {
    const app = await launchExample(player, [video]);
    const bar = app.page.getByRole('slider');
    const position = async () => Number(await bar.inputValue());
    await showsAt(app, 480, 280, RED);
    expect(usesFile(app)).toBe(true);
    await expect.poll(position).toBeGreaterThan(1);

    await app.click(app.page.getByRole('button', { name: 'Pause' }));
    await app.page.getByRole('button', { name: 'Play' }).waitFor();
    await app.click(bar, 0.85);
    await showsAt(app, 480, 280, BLUE);
    await app.click(bar, 0.5);
    await showsAt(app, 480, 280, GREEN);
    await app.page.getByText(/^2:(29|30) \/ 5:00$/).waitFor();

    await app.click(app.page.getByRole('application')); // The renderer takes this one itself.
    await expect.poll(position).toBeGreaterThan(151.5);
  });

  test('says when a file is no video', async () => {
    writeFileSync(path.join(folder, 'text.mp4'), 'This is no video.');
    const app = await launchExample(player, [path.join(folder, 'text.mp4')]);
    await expect.poll(() => app.page.locator('footer span').textContent()).toBe('unrecognized file format');
  });

  test('six at once close cleanly', async () => {
    const copies = scratchFolder();
    const files = [1, 2, 3, 4, 5, 6].map((number) => path.join(copies, `${number}.mp4`));
    for (const file of files) copyFileSync(video, file);
    const app = await launchExample(player, files);
    for (const y of [130, 430]) for (const x of [160, 480, 800]) await showsAt(app, x, y, RED);
    const runners = childrenOf(app, 'pixelpane-runner');
    expect(runners).toHaveLength(6);

    await app.withWindow((window) => void setImmediate(() => window.close()));
    expect(await app.exited).toBe(0);
    await expect.poll(() => runners.filter(isRunning)).toEqual([]);
    expect(app.stderr()).not.toMatch(/assert|abort|crash|segmentation/i);
  });
});

test('the diagram editor hovers, selects, drags a box, and pans elsewhere', async () => {
  const [PAPER, WHITE, HOVERED, SELECTED] = [
    [244, 246, 250],
    [255, 255, 255],
    [220, 231, 255],
    [34, 102, 255],
  ];
  const app = await launchExample(buildExample('diagram', path.join(folder, 'diagram')));
  const has = (x, y, rgb) => showsAt(app, x, y, rgb, 0);
  const cursor = () => app.page.evaluate(() => getComputedStyle(document.elementFromPoint(310, 100)).cursor);
  const panel = () => app.page.getByRole('status').textContent();

  // The document's bounds are as wide as the canvas, so it is fitted at zoom 1, with the top box around 350,110.
  await app.point(20, 20);
  await has(20, 20, PAPER);
  await has(300, 95, WHITE);
  expect(usesFile(app)).toBe(true);
  await app.point(310, 100);
  await has(300, 95, HOVERED);
  await expect.poll(cursor).toBe('move');

  await app.drag(310, 100, 200, -40);
  await expect.poll(panel).toBe('At 2200, 960');
  await has(500, 55, SELECTED);
  await has(300, 95, PAPER);
  await has(45, 370, WHITE); // The others have not moved.

  const label = app.page.getByRole('textbox');
  expect(await label.inputValue()).toBe('Window');
  await app.click(label, 0.9);
  await xdo('type', 's');
  await expect.poll(() => label.inputValue()).toBe('Windows');

  await app.drag(100, 100, 60, 30);
  await expect.poll(panel).toBe('Select a box');
  await has(45, 370, PAPER);
  await has(560, 85, WHITE);
  expect(await cursor()).not.toBe('move');
  await app.point(560, 85);
  await xdo('click', 1);
  await expect.poll(() => label.inputValue()).toBe('Windows');
});

test("ffmpeg's frames play in two canvases, fitted or filling, and ffmpeg ends with the app", async () => {
  const app = await launchExample(buildExample('ffmpeg', path.join(folder, 'ffmpeg')), [writeVideo('loop.mp4', 1)]);
  for (const colour of [RED, GREEN, BLUE]) await showsAt(app, 400, 300, colour);
  await showsAt(app, 700, 560, GREEN);
  await showsAt(app, 400, 30, BLACK);
  expect(usesFile(app)).toBe(true);
  await app.click(app.page.getByRole('checkbox'));
  await showsAt(app, 400, 30, RED);

  const [ffmpeg] = childrenOf(app, 'ffmpeg');
  expect(isRunning(ffmpeg)).toBe(true);
  await app.close();
  await expect.poll(() => isRunning(ffmpeg)).toBe(false);
});
