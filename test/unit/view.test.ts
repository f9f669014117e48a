import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyCommand } from '../../common/commands.ts';
import { homeView } from '../../common/renderer-info.ts';
import { fit, pan, resize, rotateAbout, toCanvas, toTransform, toWorld, zoomAbout } from '../../common/view.ts';

const between = (min, max) => fc.double({ min, max, noNaN: true });
const views = fc.record({
  x: between(-1e5, 1e5),
  y: between(-1e5, 1e5),
  zoom: between(0.01, 100),
  rotation: between(-179.9, 180),
});
const sizes = fc.record({ width: fc.integer({ min: 1, max: 16384 }), height: fc.integer({ min: 1, max: 16384 }) });
const points = fc.record({ x: between(-5000, 5000), y: between(-5000, 5000) });
const RANGE = { minZoom: 0.001, maxZoom: 1000 };
const INFO = { ...RANGE, opaque: true, bounds: { x: 0, y: 0, width: 200, height: 100 }, start: 'fit' };

function expectNear(seen, wanted) {
  expect(seen.x).toBeCloseTo(wanted.x, 4);
  expect(seen.y).toBeCloseTo(wanted.y, 4);
}

const always = (...parts) => fc.assert(fc.property(...parts));

test('toCanvas undoes toWorld', () => {
  always(views, sizes, points, (view, size, point) =>
    expectNear(toCanvas(view, size, toWorld(view, size, point)), point),
  );
});

test('the transform that renderers get agrees with toWorld', () => {
  always(views, sizes, points, (view, size, { x, y }) => {
    const { origin, right, down } = toTransform(view, size);
    const world = { x: origin.x + x * right.x + y * down.x, y: origin.y + x * right.y + y * down.y };
    expectNear(world, toWorld(view, size, { x, y }));
  });
});

test('a pan moves every point by its distance, at any zoom and rotation', () => {
  always(views, sizes, points, points, (view, size, point, by) => {
    const moved = toCanvas(pan(view, by.x, by.y), size, toWorld(view, size, point));
    expectNear(moved, { x: point.x + by.x, y: point.y + by.y });
  });
});

test('zooming and rotating keep the anchor still, and stay in range', () => {
  always(views, sizes, points, between(1e-6, 1e6), between(-1000, 1000), (view, size, anchor, factor, degrees) => {
    const after = rotateAbout(zoomAbout(view, size, factor, anchor, RANGE), size, degrees, anchor);
    expectNear(toCanvas(after, size, toWorld(view, size, anchor)), anchor);
    expect(after.zoom >= RANGE.minZoom && after.zoom <= RANGE.maxZoom).toBe(true);
    expect(after.rotation > -180 && after.rotation <= 180).toBe(true);
  });
});

test('a resize keeps the top-left point still', () => {
  const corner = { x: 0, y: 0 };
  always(views, sizes, sizes, fc.constantFrom(0.5, 1, 1.25), (view, from, to, scaleChange) => {
    const after = resize(view, from, to, scaleChange);
    expectNear(toCanvas(after, to, toWorld(view, from, corner)), corner);
    expect(after.zoom).toBe(view.zoom * scaleChange);
  });
});

test('a fit shows all four corners, and one touches an edge', () => {
  always(sizes, sizes, between(-180, 180), (extent, size, rotation) => {
    const view = fit({ x: -7, y: 3, ...extent }, size, rotation);
    const margins = [-7, extent.width - 7].flatMap((x) =>
      [3, extent.height + 3].flatMap((y) => {
        const point = toCanvas(view, size, { x, y });
        return [point.x, point.y, size.width - point.x, size.height - point.y];
      }),
    );
    expect(Math.min(...margins)).toBeCloseTo(0, 4);
  });
});

test('a positive rotation is clockwise, and right angles are exact', () => {
  const view = { x: 0, y: 0, zoom: 1, rotation: 90 };
  expect(toCanvas(view, { width: 100, height: 100 }, { x: 10, y: 0 })).toEqual({ x: 50, y: 60 });
});

test('no run of extreme commands makes a view that is not finite', () => {
  const huge = between(-1e18, 1e18);
  const factor = between(Number.MIN_VALUE, 1e18);
  const anchor = fc.record({ x: huge, y: huge });
  const commands = fc.oneof(
    fc.record({ type: fc.constant('pan'), dx: huge, dy: huge }),
    fc.record({ type: fc.constant('zoom'), factor, anchor }),
    fc.record({ type: fc.constant('rotate'), degrees: huge, anchor }),
    fc.record({ type: fc.constant('view'), view: fc.record({ x: huge, zoom: factor }, { requiredKeys: [] }) }),
  );
  always(views, fc.array(commands), (start, run) => {
    const end = run.reduce(
      (view, command) => applyCommand(view, command, { width: 9, height: 9, scale: 1 }, INFO),
      start,
    );
    expect(Object.values(end).every(Number.isFinite) && end.zoom > 0).toBe(true);
  });
});

test.each([
  ['fit', { x: 100, y: 50, zoom: 4, rotation: 0 }],
  ['unenlarged', { x: 100, y: 50, zoom: 1, rotation: 0 }],
  ['corner', { x: 200, y: 150, zoom: 2, rotation: 0 }],
])('a renderer can start as "%s"', (start, view) => {
  expect(homeView({ ...INFO, start }, { width: 800, height: 600 }, 2)).toEqual(view);
});
