import { expect, test } from 'vitest';
import { WheelHandler } from '../../renderer/gestures/wheel.ts';

const pointer = { x: 10, y: 20 };

/** Replays events `gap` milliseconds apart. */
function replay(events, { gap = 16, mode = 'auto', scale = 1 } = {}) {
  const handler = new WheelHandler();
  return events.map((event, i) =>
    handler.handle(
      { deltaX: 0, deltaY: 0, deltaMode: 0, ctrlKey: false, timeStamp: i * gap, ...event },
      { pointer, pageHeight: 600, scale, mode },
    ),
  );
}

const notch = (deltaY, extra = {}) => ({ deltaY, wheelDeltaY: -120 * Math.sign(deltaY), ...extra });
const swipe = (deltaX, deltaY, extra = {}) => ({ deltaX, deltaY, wheelDeltaY: Math.trunc(-3 * deltaY), ...extra });
const pinch = (factor) => notch(-100 * Math.log(factor), { ctrlKey: true });
const zoomBy = (factor) => ({ type: 'zoom', factor: expect.closeTo(factor, 6), anchor: pointer });
const panBy = (dx, dy) => ({ type: 'pan', dx: expect.closeTo(dx, 6), dy: expect.closeTo(dy, 6) });

test.each([33.34, 53, 100, 120])('a notch of %d pixels zooms by 1.25 about the pointer', (pixels) => {
  expect(replay([notch(-pixels), notch(pixels)])).toEqual([zoomBy(1.25), zoomBy(0.8)]);
});

test.each([1.25, 1.5, 1.75, 2, 3])('a notch is a notch at scale factor %d', (scale) => {
  const event = { deltaY: -120 / scale, wheelDeltaY: Math.trunc(120 / scale) };
  expect(replay([event], { scale })).toEqual([zoomBy(1.25)]);
});

test('notches that arrive as one event all count', () => {
  expect(replay([{ deltaY: -300, wheelDeltaY: 360 }])).toEqual([zoomBy(1.25 ** 3)]);
});

test('a slow wheel is not taken for a trackpad', () => {
  const slow = [notch(-4.000244140625), { deltaY: -4.000244140625, wheelDeltaY: 12 }, notch(-100)];
  expect(replay(slow, { gap: 600 })).toEqual([zoomBy(1.25), zoomBy(1.25), zoomBy(1.25)]);
});

test('two fingers pan in both axes, fractions included', () => {
  expect(replay([swipe(0.25, -2.25), swipe(-7, 0)])).toEqual([panBy(-0.25, 2.25), panBy(7, 0)]);
  expect(replay([notch(2.25)])).toEqual([panBy(0, -2.25)]);
  expect(replay([swipe(0, 40)])).toEqual([panBy(0, -40)]);
});

test('a pan does not flip to zoom in mid-gesture', () => {
  const commands = replay([swipe(1, 5), notch(120), swipe(0, 30, { ctrlKey: true }), swipe(0, 3, { ctrlKey: true })]);
  expect(commands).toEqual([panBy(-1, -5), panBy(0, -120), panBy(0, -30), panBy(0, -3)]);
});

test('a wheel after a pause is judged afresh', () => {
  expect(replay([swipe(1, 5), notch(-120)], { gap: 300 })[1]).toEqual(zoomBy(1.25));
});

test.each(['auto', 'pan', 'zoom'])('Ctrl+wheel with a delta of 100 zooms out in mode %s', (mode) => {
  const events = [notch(100, { ctrlKey: true }), { deltaY: 100, ctrlKey: true }];
  expect(replay(events, { mode, gap: 500 })).toEqual([zoomBy(0.8), zoomBy(0.8)]);
});

test('a pinch zooms as far as the fingers spread, even when it speeds up or follows a scroll', () => {
  const commands = replay([swipe(0, 4), pinch(1.02), pinch(1.6), pinch(0.9), swipe(3, 3)]);
  expect(commands).toEqual([panBy(0, -4), zoomBy(1.02), zoomBy(1.6), zoomBy(0.9), panBy(-3, -3)]);
});

test('deltas in lines or pages are not read as pixels', () => {
  const events = [
    { deltaY: 3, deltaMode: 1 },
    { deltaY: 1, deltaMode: 2 },
  ];
  expect(replay(events, { mode: 'pan' })).toEqual([panBy(0, -100), panBy(0, -600)]);
  expect(replay(events)).toEqual([zoomBy(0.8), zoomBy(0.8)]);
});

test('the setting overrules the guess', () => {
  expect(replay([notch(100)], { mode: 'pan' })).toEqual([panBy(0, -100)]);
  expect(replay([swipe(0, -50)], { mode: 'zoom' })).toEqual([zoomBy(Math.sqrt(1.25))]);
});
