import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { xdo } from '../support/display.ts';
import { launchLibraryApp } from '../support/library-app.ts';

const HOME = { x: 300, y: 200, zoom: 1, rotation: 0 };
let app;
let devtools;

beforeAll(async () => {
  app = await launchLibraryApp();
  devtools = await app.page.context().newCDPSession(app.page);
});
beforeEach(async () => {
  await app.reset();
  await app.show({ renderer: 'tiles' });
  await sleep(200); // Chromium drops input until a page's first frame is on screen.
});
afterAll(() => app.close());

const near = (view) => Object.fromEntries(Object.entries(view).map(([key, value]) => [key, expect.closeTo(value, 2)]));
const arrivesAt = (change) => expect.poll(app.view).toEqual(near({ ...HOME, ...change }));
const touch = (type, ...points) =>
  devtools.send('Input.dispatchTouchEvent', { type, touchPoints: points.map(([x, y], id) => ({ x, y, id })) });

/** The events carry their own times, so the speed does not depend on this machine's. */
async function fling() {
  const start = Date.now() / 1000 - 0.1;
  const mouse = (type, step) =>
    devtools.send('Input.dispatchMouseEvent', {
      type,
      x: 400 - step * 20,
      y: 200,
      button: 'left',
      buttons: type === 'mouseReleased' ? 0 : 1,
      timestamp: start + step * 0.016,
    });
  await mouse('mousePressed', 0);
  for (let step = 1; step <= 5; step++) await mouse('mouseMoved', step);
  await mouse('mouseReleased', 5);
}

test('a drag pans pixel for pixel, also outside the window', async () => {
  await app.drag(500, 300, 400, 350);
  await arrivesAt({ x: -100, y: -150 });
});

test('a drag released in motion glides, unless reduced motion is preferred', async () => {
  await fling();
  await expect.poll(async () => (await app.view()).x).toBeGreaterThan(600);

  await app.page.emulateMedia({ reducedMotion: 'reduce' });
  onTestFinished(() => app.page.emulateMedia({ reducedMotion: null }));
  await app.show({ renderer: 'tiles' });
  await fling();
  await sleep(300);
  await arrivesAt({ x: 400 });
});

test('a drag does not stick after the window loses the focus', async () => {
  await app.point(300, 200);
  await xdo('mousedown', 1);
  await app.point(290, 200);
  await arrivesAt({ x: 310 });
  await app.page.evaluate(() => window.dispatchEvent(new Event('blur')));
  await app.point(100, 100);
  await xdo('mouseup', 1, 'sleep', 0.2);
  await arrivesAt({ x: 310 });
});

test('Alt-drag rotates about the centre', async () => {
  await xdo('keydown', 'alt');
  await app.drag(400, 200, -100, 100);
  await xdo('keyup', 'alt');
  await arrivesAt({ rotation: 90 });
});

test('a wheel notch zooms about the pointer', async () => {
  await app.point(100, 50);
  await xdo('click', 4);
  await arrivesAt({ x: 260, y: 170, zoom: 1.25 });
});

test('Ctrl+wheel zooms out, and the page does not zoom with it', async () => {
  await app.point(300, 200);
  await xdo('keydown', 'ctrl', 'click', 5, 'keyup', 'ctrl');
  await arrivesAt({ zoom: 0.8 });
  expect(await app.page.evaluate(() => [devicePixelRatio, visualViewport.scale])).toEqual([1, 1]);
});

test('the setting can make a wheel pan', async () => {
  await app.page.evaluate(() => mount({ renderer: 'tiles', scroll: 'pan' }));
  await app.point(300, 200);
  await xdo('click', 5);
  await expect.poll(async () => (await app.view()).y).toBeGreaterThan(230);
  expect(await app.view()).toMatchObject({ x: 300, zoom: 1 });
});

test('two-finger scrolling pans in both axes without losing fractions', async () => {
  await app.withWindow(async ({ webContents }) => {
    for (let i = 0; i < 20; i++) {
      const deltas = { deltaX: -0.25, deltaY: -2.25, hasPreciseScrollingDeltas: true };
      webContents.sendInputEvent({ type: 'mouseWheel', x: 100, y: 100, ...deltas });
      await new Promise((resolve) => setTimeout(resolve, 8));
    }
  });
  await arrivesAt({ x: 305, y: 245 });
});

test('a trackpad pinch zooms by its own factor, and the page stays', async () => {
  await devtools.send('Input.synthesizePinchGesture', { x: 300, y: 200, scaleFactor: 2, gestureSourceType: 'mouse' });
  await expect.poll(async () => (await app.view()).zoom).toBeCloseTo(2, 1);
  expect(await app.page.evaluate(() => visualViewport.scale)).toBe(1);
});

test('a finger drags, and two pan, zoom and rotate', async () => {
  await touch('touchStart', [300, 200]);
  await touch('touchMove', [250, 170]);
  await sleep(100);
  await touch('touchEnd');
  await arrivesAt({ x: 350, y: 230 });

  await touch('touchStart', [250, 200], [350, 200]);
  for (let degrees = 5; degrees <= 60; degrees += 5) {
    const [dx, dy] = [Math.cos, Math.sin].map((part) => part((degrees * Math.PI) / 180) * (50 + (degrees * 50) / 60));
    await touch('touchMove', [300 - dx, 200 - dy], [300 + dx, 200 + dy]);
  }
  await touch('touchEnd');
  await expect
    .poll(app.view)
    .toMatchObject({ x: expect.closeTo(350, 0), y: expect.closeTo(230, 0), zoom: expect.closeTo(2, 2) });
  expect((await app.view()).rotation).toBeGreaterThan(45);
});

test('a pen drags', async () => {
  const pen = (type, x, buttons) =>
    devtools.send('Input.dispatchMouseEvent', { type, x, y: 100, button: 'left', buttons, pointerType: 'pen' });
  await pen('mousePressed', 200, 1);
  await pen('mouseMoved', 120, 1);
  await sleep(100);
  await pen('mouseReleased', 120, 0);
  await arrivesAt({ x: 380 });
});

test('keys pan, zoom, fit and return to 1:1', async () => {
  await app.page.getByRole('application').focus();
  for (const [key, view] of [
    ['ArrowRight', { x: 364 }],
    ['ArrowUp', { x: 364, y: 136 }],
    ['+', { x: 364, y: 136, zoom: 1.25 }],
    ['-', { x: 364, y: 136 }],
    ['0', { x: 1408, y: 1408, zoom: 400 / 2816 }],
    ['1', { x: 1408, y: 1408 }],
  ]) {
    await app.page.keyboard.press(key);
    await arrivesAt(view);
  }
});

test('HTML on top keeps its own pointer and keys', async () => {
  await app.page.evaluate(() =>
    mount({ renderer: 'tiles', children: createElement('textarea', { rows: 10, cols: 40 }) }),
  );
  await app.drag(100, 100, 50, 20);
  await app.page.keyboard.type('+10');
  expect(await app.page.getByRole('textbox').inputValue()).toBe('+10');
  await arrivesAt({});
});
