import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { launchApp } from '../support/app.ts';
import { grab } from '../support/display.ts';
import { SIZE, startRemoteLibraryApp } from '../support/library-app.ts';
import { familyOf, holdings, isRunning } from '../support/processes.ts';
import { testLibrary } from '../support/renderers.ts';
import { shows } from '../support/shows.ts';
import { tileMap } from '../support/tiles.ts';

const showsTiles = (box, left, top) => shows({ pixels: () => grab(box) }, tileMap(box.width, box.height, left, top));

test("when the page's process is killed, the app comes back with its view", async () => {
  const app = await launchApp(['--bare', '--size', '500x300']);
  await app.shows(tileMap(500, 300));
  await app.drag(300, 200, -70, -30);
  await app.shows(tileMap(500, 300, 70, 30));
  const [box, killed] = [await app.box(), await app.pagePid()];
  process.kill(killed, 'SIGKILL');
  await expect
    .poll(() => familyOf(app.pid).filter((pid) => ![app.pid, killed].includes(pid) && holdings(pid).mappings > 0))
    .toHaveLength(1);
  await sleep(500);
  await showsTiles(box, 70, 30);
  await app.drag(300, 200, -5, -5);
  await showsTiles(box, 75, 35);
  expect(holdings(app.pid)).toEqual({ threads: 1, mappings: 1, descriptors: 0 });
});

async function launchProbe(mode) {
  const app = await launchApp(['--renderer', testLibrary('probe'), '--size', '800x600']);
  await app.sees('Shared memory');
  await app.page.evaluate((text) => pixelpaneApp.ui.getState().canvas.send('mode', text), mode);
  return app;
}

test("a renderer's error is shown as text", async () => {
  const app = await launchProbe('fail');
  expect(await app.page.getByRole('alert').textContent()).toBe('The renderer failed: the engine <b>broke</b>');
});

test('when a renderer never returns, the app says so, stays alive and can quit', async () => {
  const app = await launchProbe('hang');
  await app.sees('The renderer is not responding.');
  await app.button('Under the hood').click();
  await app.sees('Transport');
  await app.close();
  expect(await app.exited).toBe(0);
});

test.each([
  ['the window closes', ({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close()],
  ['the app quits', ({ app }) => app.quit()],
])('the app ends cleanly when %s during a slow frame and a resize', async (_, end) => {
  const app = await launchProbe('slow 700');
  const family = familyOf(app.pid);
  await app.withWindow((window) => {
    let step = 0;
    setInterval(() => window.isDestroyed() || window.setSize(600 + ((++step * 70) % 400), 500), 15);
  });
  await sleep(300);
  await app.electron.evaluate(end);
  expect(await app.exited).toBe(0);
  expect(app.stderr()).not.toMatch(/error|fatal/i);
  await expect.poll(() => family.filter(isRunning)).toEqual([]);
});

test('no process and no shared memory outlives kill -9', async () => {
  const before = readdirSync('/dev/shm');
  const app = await launchApp(['--bare', '--size', '500x300']);
  await app.shows(tileMap(500, 300));
  const family = familyOf(app.pid);
  expect(family.filter((pid) => holdings(pid).mappings > 0)).toHaveLength(2);
  process.kill(app.pid, 'SIGKILL');
  await expect.poll(() => family.filter(isRunning)).toEqual([]);
  expect(readdirSync('/dev/shm').filter((name) => !before.includes(name))).toEqual([]);
});

test.each(['shared', 'file', 'port'])(
  'a hidden window stops drawing on %s, and is current again when shown',
  async (transport) => {
    const app = await startRemoteLibraryApp();
    onTestFinished(() => app.close());
    const setVisible = async (isVisible) => {
      await app.main((show) => electron.BrowserWindow.getAllWindows()[0][show ? 'show' : 'hide'](), isVisible);
      await expect.poll(() => app.page(() => document.hidden)).toBe(!isVisible);
    };
    await app.show({ renderer: 'animate', transport, bufferCount: 3 });
    await setVisible(false);
    await sleep(300);
    const last = await app.page(() => canvas.frame.number);
    await sleep(1000);
    await app.page(() => {
      window.numbers = [];
      window.onPresent = ({ number }) => numbers.push(number);
    });
    await setVisible(true);
    await expect.poll(() => app.page(() => numbers.length)).toBeGreaterThan(5);
    expect(await app.page(() => numbers.slice(0, 5))).toEqual([1, 2, 3, 4, 5].map((step) => last + step));

    await app.show({ renderer: 'tiles', transport });
    await setVisible(false);
    await app.main(async () => {
      for (let x = 301; x <= 340; x++)
        await new Promise((resolve) => setTimeout(resolve, 2, hosts[0].canvases.at(-1).setView({ x })));
    });
    await setVisible(true);
    await showsTiles({ x: 0, y: 0, ...SIZE }, 40, 0);
  },
);
