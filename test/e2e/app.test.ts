import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { PNG } from 'pngjs';
import { expect, onTestFinished, test } from 'vitest';
import { launchApp, scratchFolder } from '../support/app.ts';
import { BLUE, differingPixels, GREEN, RED, tileMap } from '../support/tiles.ts';

const SIZE = ['--size', '800x600'];
/** In CSS pixels, at that size. */
const CANVAS = { x: 0, y: 44, width: 800, height: 528 };

test('opens on the map, under a translucent label that lets the pointer through', async () => {
  const app = await launchApp(SIZE);
  await app.sees('Shared memory');
  await expect.poll(() => app.pixel(10, 60)).toEqual(RED);
  const label = await app.page.getByText('This is HTML').boundingBox();
  const underLabel = () => app.pixel(300, Math.round(label.y) - 5);
  const [red, green] = await underLabel();
  expect(green > red + 50 && green < 150).toBe(true);

  await app.drag(400, 300, 100, 0);
  await expect.poll(() => app.pixel(99, 60)).toEqual(BLUE);
  expect(await app.pixel(100, 60)).toEqual(RED);
  await app.point(400, 60);
  await app.sees('300, 16');
  await app.sees('#00ff00');
});

test('the toolbar, the keys and the menu change the view, and a scene keeps its own', async () => {
  const app = await launchApp(SIZE);
  const zoomIs = (text) => expect.poll(() => app.button('Actual pixels').textContent()).toBe(text);
  await zoomIs('100%');
  await app.button('Zoom in').click();
  await zoomIs('141%');
  await app.press('0');
  await zoomIs('19%');
  await app.press('ctrl+1');
  await zoomIs('100%');
  const corner = { x: 0, y: 44, width: 300, height: 100 };
  await app.shows(tileMap(300, 100, 1008, 1144), corner);

  await app.press('bracketright');
  await expect
    .poll(async () => differingPixels(await app.pixels(corner), tileMap(300, 100, 1008, 1144).data))
    .toBeGreaterThan(0);
  await app.button('Reset rotation').click();
  await app.radio('Mandelbrot').click();
  await zoomIs('211×');
  await app.radio('Tiles').click();
  await app.shows(tileMap(300, 100, 1008, 1144), corner);
  expect(await app.page.evaluate(() => devicePixelRatio)).toBe(1);
});

test('every control has a name, and Tab reaches each with a visible focus', async () => {
  const app = await launchApp(SIZE);
  await app.sees('Shared memory');
  const reached = new Set();
  for (let i = 0; i < 20; i++) {
    await app.page.keyboard.press('Tab');
    const { name, isMarked } = await app.page.evaluate(() => {
      const element = document.activeElement;
      const ring =
        element.id === 'canvas'
          ? getComputedStyle(element.parentElement, '::after').borderStyle
          : getComputedStyle(element).outlineStyle;
      const text = element.ariaLabel ?? (element.labels?.[0] ?? element).textContent;
      return element === document.body ? { isMarked: true } : { name: text.split('.')[0], isMarked: ring !== 'none' };
    });
    expect(isMarked, name).toBe(true);
    if (name !== undefined) reached.add(name);
  }
  const toolbar = ['Tiles', 'Open', 'Export', 'Zoom out', 'Actual pixels', 'Zoom in', 'Fit', 'Reset rotation'];
  const panels = ['Contrast', 'Picture information', 'Under the hood'];
  expect(reached).toEqual(new Set([...toolbar, ...panels, 'Canvas', 'Got it']));
});

test('under the hood, the transport, buffer count and format switch live, with the view kept', async () => {
  const app = await launchApp(SIZE);
  await app.sees('Shared memory');
  await app.drag(100, 100, -30, -20);
  await app.press('ctrl+u');
  await app.sees('500 × 528');
  await app.sees('512 × 576');
  await app.sees('Because there is no GPU.');
  for (const name of ['copy', '3', 'BGRA', 'port', '1', 'INT ARGB', 'shared']) {
    await app.radio(name).click();
    await expect.poll(() => app.radio(name).isChecked()).toBe(true);
    await app.shows(tileMap(500, 100, 30, 20), { ...CANVAS, width: 500, height: 100 });
  }
  await app.drag(100, 100, -5, -5);
  await expect.poll(async () => Number(await app.page.locator('.latency dd').textContent())).toBeGreaterThan(0);
  await app.sees('Idle');
});

test.each(['keys', 'mouse'])('copies the view to the clipboard, chosen with the %s', async (way) => {
  const app = await launchApp(SIZE);
  await app.sees('Shared memory');
  if (way === 'keys') await app.press('ctrl+shift+c');
  else {
    // Playwright's own looks at the page count as the user's acts, until Chromium forgets them.
    await sleep(5500);
    await app.clickLastOfMenu(60);
    await sleep(1000);
  }
  await app.sees('Copied the view');
  const xclip = ['-selection', 'clipboard', '-target', 'image/png', '-out'];
  const { stdout } = await promisify(execFile)('xclip', xclip, { encoding: 'buffer' });
  expect(differingPixels(PNG.sync.read(stdout).data, tileMap(CANVAS.width, CANVAS.height).data)).toBe(0);
});

test('remembers the theme, the hint and the bounds, and starts despite damaged settings', async () => {
  const dataDir = scratchFolder();
  writeFileSync(path.join(dataDir, 'settings.json'), '{"preferences": {"theme"');
  const first = await launchApp([], { dataDir });
  const toolbarIs = (app, rgb) => expect.poll(() => app.pixel(2, 2)).toEqual([...rgb, 255]);
  await first.button('Got it').click();
  await first.menu('View', 'Theme', 'Light');
  await toolbarIs(first, [0xf5, 0xf6, 0xf8]);
  await first.menu('View', 'Theme', 'Dark');
  const bounds = { x: 30, y: 40, width: 700, height: 500 };
  await first.withWindow((window, next) => window.setBounds(next), bounds);
  await toolbarIs(first, [0x26, 0x28, 0x2d]);
  await first.close();

  const second = await launchApp([], { dataDir });
  await second.sees('Shared memory');
  await toolbarIs(second, [0x26, 0x28, 0x2d]);
  expect(await second.withWindow((window) => window.getBounds())).toEqual(bounds);
  expect(await second.button('Got it').count()).toBe(0);
});

test('the page has no Node, and cannot navigate, open windows, run text or reach a server', async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(String(++requests))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}/`;

  const app = await launchApp(SIZE);
  await expect.poll(() => app.pixel(300, 60)).toEqual(GREEN);
  const outcome = await app.page.evaluate(async (address) => {
    document.body.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }));
    const fetched = await fetch(address).then(Boolean, () => false);
    const opened = window.open(address);
    appBridge.openDropped(new File([], '/etc/hostname'));
    appBridge.act({ type: 'openRecent', index: '__proto__' });
    location.href = address;
    return { node: [typeof require, typeof process], ran: 'ran' in window, fetched, opened };
  }, url);
  expect(outcome).toEqual({ node: ['undefined', 'undefined'], ran: false, fetched: false, opened: null });
  const fromMain = await app.electron.evaluate(async ({ net, session }, address) => {
    const status = (target) =>
      net.fetch(target).then(
        (response) => response.status,
        () => 'blocked',
      );
    return [
      await status(address),
      await status('pixelpane://app/..%2Fmain.js'),
      session.defaultSession.isSpellCheckerEnabled(),
    ];
  }, url);
  expect(fromMain).toEqual(['blocked', 404, false]);
  await sleep(300);
  expect(await app.withWindow((window) => window.webContents.getURL())).toBe('pixelpane://app/index.html');
  expect({ requests, windows: app.electron.windows().length, stderr: app.stderr() }).toEqual({
    requests: 0,
    windows: 1,
    stderr: '',
  });
});
