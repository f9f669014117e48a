import { describe, expect, test } from 'vitest';
import { applyCommand } from '../../common/commands.ts';
import { toCanvas, toWorld } from '../../common/view.ts';
import { DragHandler } from '../../renderer/gestures/drag.ts';
import { Glide } from '../../renderer/gestures/glide.ts';
import { commandForKey } from '../../renderer/gestures/keyboard.ts';

const CANVAS = { width: 800, height: 600, scale: 1 };
const START = { x: 0, y: 0, zoom: 1, rotation: 0 };
const after = (commands, view = START) =>
  commands.reduce((each, command) => applyCommand(each, command, CANVAS, { minZoom: 0.01, maxZoom: 100 }), view);

describe('pointers', () => {
  test('one pans by its own movement, and only while it is down', () => {
    const drag = new DragHandler();
    drag.down(1, { x: 10, y: 10 });
    expect(drag.move(1, { x: 13.5, y: 6 })).toEqual([{ type: 'pan', dx: 3.5, dy: -4 }]);
    expect(drag.move(2, { x: 99, y: 99 })).toEqual([]);
    drag.cancel();
    expect(drag.move(1, { x: 50, y: 50 })).toEqual([]);
  });

  test('one turns the view about a pivot', () => {
    const drag = new DragHandler();
    drag.down(1, { x: 500, y: 300 });
    expect(after(drag.move(1, { x: 400, y: 400 }, { x: 400, y: 300 }))).toEqual({ ...START, rotation: 90 });
  });

  test('a slight twist during a pinch does not rotate', () => {
    const drag = new DragHandler();
    drag.down(1, { x: 100, y: 100 });
    drag.down(2, { x: 200, y: 100 });
    const view = after([...drag.move(2, { x: 250, y: 105 }), ...drag.move(2, { x: 300, y: 110 })]);
    expect(view).toMatchObject({ zoom: expect.closeTo(2, 1), rotation: 0 });
  });

  test('once two have twisted, the world stays under both', () => {
    const drag = new DragHandler();
    drag.down(1, { x: 100, y: 100 });
    drag.down(2, { x: 200, y: 100 });
    const twisted = after(drag.move(2, { x: 200, y: 140 }));
    const ends = [
      { x: 320, y: 50 },
      { x: 150, y: 420 },
    ];
    const view = after([...drag.move(1, ends[0]), ...drag.move(2, ends[1])], twisted);
    const held = [
      { x: 100, y: 100 },
      { x: 200, y: 140 },
    ].map((point) => toCanvas(view, CANVAS, toWorld(twisted, CANVAS, point)));
    expect(held).toEqual(ends.map(({ x, y }) => ({ x: expect.closeTo(x), y: expect.closeTo(y) })));
  });
});

describe('a glide', () => {
  function distance({ speed = 1, rest = 5, frame = 16 }) {
    const glide = new Glide();
    for (let time = 0; time <= 160; time += 16) glide.track({ x: time * speed, y: 0 }, time);
    glide.release(160 + rest);
    let total = 0;
    for (let time = 160 + rest, step = glide.advance(time); step; time += frame, step = glide.advance(time))
      total += step.dx;
    return total;
  }

  test('goes on in the direction of the drag, equally far at any frame rate, and ends', () => {
    expect(distance({ speed: -1 })).toBeLessThan(-200);
    expect(Math.abs(distance({ frame: 4 }) - distance({ frame: 50 }))).toBeLessThan(1);
  });

  test('does not follow a hand that rested or crept', () => {
    expect(distance({ rest: 100 })).toBe(0);
    expect(distance({ speed: 0.05 })).toBe(0);
  });
});

test('keys with Ctrl or Command are left to the menu, but AltGr types', () => {
  const press = (held) => commandForKey({ key: ']', ctrlKey: false, altKey: false, metaKey: false, ...held });
  expect([press({ ctrlKey: true }), press({ metaKey: true }), press({ altKey: true })]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(press({ ctrlKey: true, altKey: true })).toEqual({ type: 'rotate', degrees: 15 });
});
