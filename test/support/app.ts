// The viewer, as a user works it.
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { xdo } from './display.ts';
import { launch, newFolder } from './electron.ts';
import { shows } from './shows.ts';

export function scratchFolder() {
  const folder = newFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function focusWindow(title) {
  const id = (await xdo('search', '--sync', '--onlyvisible', '--name', title)).split('\n').at(-1);
  await xdo('windowfocus', '--sync', id);
  await sleep(300);
}

/** Gives a system dialog its keys until it closes: one that is still setting itself up drops them. */
async function answer(title, type) {
  const name = `^${title}$`;
  const isOpen = () => xdo('search', '--onlyvisible', '--name', name).then(Boolean, () => false);
  for (let attempt = 0; attempt < 3; attempt++) {
    await focusWindow(name);
    await type();
    for (const deadline = Date.now() + 5000; Date.now() < deadline; await sleep(50)) {
      if (!(await isOpen())) return;
    }
  }
  throw new Error(`The dialog "${title}" stays open`);
}

/** Takes the default answer of the app's message box. */
export const answerQuestion = () => answer('Pixelpane', () => xdo('key', 'Return'));

/** Types a path into the system's own file dialog. */
export const answerFileDialog = (title, file) =>
  answer(title, async () => {
    await xdo('key', ...(/^(Open|Find|Overlay)/.test(title) ? ['ctrl+l'] : []), 'ctrl+a');
    await xdo('type', '--delay', 5, file);
    await xdo('sleep', 0.5, 'key', 'Return');
  });

/** Takes every file of the folder in which the system's file dialog starts. */
export const answerWithAllIn = (title) =>
  answer(title, async () => {
    const id = (await xdo('search', '--onlyvisible', '--name', `^${title}$`)).split('\n').at(-1);
    await xdo('sleep', 0.5, 'mousemove', '--window', id, 400, 200, 'click', 1);
    await xdo('sleep', 0.3, 'key', 'ctrl+a', 'sleep', 0.3, 'key', 'alt+o');
  });

/** Starts the app for the length of one test. */
export async function launchApp(args = [], options = {}) {
  const app = await launch(args, options);
  onTestFinished(() => app.close());
  await app.page.waitForSelector('#root > *', { state: 'attached' });
  return Object.assign(app, {
    button: (name) => app.page.getByRole('button', { name, exact: true }),
    radio: (name) => app.page.getByRole('radio', { name, exact: true }),
    sees: (text) => app.page.getByText(text).first().waitFor(),
    title: () => app.withWindow((window) => window.getTitle()),
    shows: (...wanted) => shows(app, ...wanted),
    /** Clicks the menu item at a path of labels. */
    menu: (...labels) =>
      app.electron.evaluate(({ Menu }, names) => {
        const find = (items, name) => items.find(({ label }) => label.replace(/&(.)/g, '$1') === name);
        const item = names.reduce((parent, name) => find(parent.submenu.items, name), {
          submenu: Menu.getApplicationMenu(),
        });
        if (!item.enabled) throw new Error(`${names} is disabled`);
        item.click();
      }, labels),
    /** Chooses the last item of a menu with the real pointer. `x` is a point of its name in the menu bar. */
    async clickLastOfMenu(x) {
      await focusWindow('Pixelpane$');
      const windows = async () => (await xdo('search', '--onlyvisible', '--name', '.*')).split('\n');
      const before = await windows();
      await app.point(x, -10);
      await xdo('click', 1);
      const opened = async () => (await windows()).find((id) => !before.includes(id));
      await expect.poll(opened).toBeDefined();
      const menu = await opened();
      const [width, height] = /(\d+)x(\d+)/.exec(await xdo('getwindowgeometry', menu)).slice(1);
      await xdo('sleep', 0.5, 'mousemove', '--window', menu, width / 2, height - 20, 'sleep', 0.3, 'click', 1);
    },
    /** Real key presses, which reach the menu's shortcuts too. */
    async press(...keys) {
      await focusWindow('Pixelpane$');
      await xdo('key', ...keys);
    },
    async drop(file) {
      const devtools = await app.page.context().newCDPSession(app.page);
      const data = { items: [], files: [file], dragOperationsMask: 1 };
      for (const type of ['dragEnter', 'dragOver', 'drop']) {
        await devtools.send('Input.dispatchDragEvent', { type, x: 50, y: 50, data });
      }
      await devtools.detach();
    },
  });
}
