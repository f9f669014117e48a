// The frames of a canvas on screen, which unlike final ones reuse earlier pixels and never wait for a tile.
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import type { RendererSource, View } from 'pixelpane/main';
import { expect, onTestFinished, test } from 'vitest';
import { Engine } from '../../../main/host/engine.ts';
import { RenderThread } from '../../../main/host/render-thread.ts';
import { maxDifference, noise, type Raster, ramp, vips, writePicture } from '../../support/pictures.ts';
import { newCanvas, newFolder, newStore, toolsOf } from './support.ts';

const [WIDTH, HEIGHT] = [301, 170];

async function newLiveCanvas(source: RendererSource) {
  let serial = 0;
  let onFrame = () => {};
  const thread = new RenderThread(source, {
    frame: () => onFrame(),
    failure: (error) => expect.fail(error.message),
    stall: () => {},
  });
  const engine = new Engine(thread, await thread.started);
  onTestFinished(() => thread.stop().then(() => engine.dropSurface()));
  engine.resize({ width: WIDTH, height: HEIGHT, scale: 1 });
  engine.provideSurface(2, 'BYTE_RGBA_PRE');

  let latest: Raster;
  const draw = (view: Partial<View>) =>
    new Promise<Raster>((resolve) => {
      onFrame = () => {
        const frame = engine.surface.take();
        thread.loop.wake();
        if (!frame) return;
        const data = engine.surface.read(frame.buffer, { x: 0, y: 0, width: WIDTH, height: HEIGHT });
        latest = { width: WIDTH, height: HEIGHT, channels: 4, data };
        if (frame.serial === serial) resolve(latest);
      };
      engine.apply({ type: 'view', view });
      engine.requestFrame(++serial);
    });
  return { draw, latest: () => latest };
}

test.each([
  [0, 0],
  [90, 0],
  [30, 2], // Turned blocks round their own first positions.
])('a pan at %i degrees shows what a fresh frame would, to the nearest pixel', async (rotation, tolerance) => {
  const { source } = await newStore().open(writePicture(newFolder()('a.tif'), noise(900, 700, 4)));
  const [live, drawAfresh] = [await newLiveCanvas(source), await newCanvas(source, WIDTH, HEIGHT)];
  const [zoom, cos, sin] = [0.37, Math.cos((rotation * Math.PI) / 180), Math.sin((rotation * Math.PI) / 180)];
  const moved = (right: number, down: number) => ({
    x: 450.3 + (right * cos + down * sin) / zoom,
    y: 350.6 + (down * cos - right * sin) / zoom,
    zoom,
    rotation,
  });
  await live.draw(moved(0, 0));
  const distance = fc.integer({ min: -250, max: 250 });
  const property = fc.asyncProperty(distance, distance, async (right, down) => {
    const seen = await live.draw(moved(right + 0.3, down - 0.4));
    expect(maxDifference(seen, await drawAfresh(moved(right, down)))).toBeLessThanOrEqual(tolerance);
  });
  await fc.assert(property, { numRuns: 60 });
});

test('from zoom 1 up a pan is exact, by whole pixels or not', async () => {
  const { source } = await newStore().open(writePicture(newFolder()('a.tif'), noise(400, 300, 4)));
  const [live, drawAfresh] = [await newLiveCanvas(source), await newCanvas(source, WIDTH, HEIGHT)];
  const place = fc.integer({ min: 0, max: 600 }).map((halves) => halves / 2);
  for (const zoom of [1, 3]) {
    const property = fc.asyncProperty(place, place, async (x, y) => {
      expect(maxDifference(await live.draw({ x, y, zoom }), await drawAfresh({ x, y, zoom }))).toBe(0);
    });
    await fc.assert(property, { numRuns: 30 });
  }
});

test('the draft stands in at every zoom, and the detail replaces it unasked', async () => {
  const at = newFolder();
  vips('resize', writePicture(at('a.v'), ramp(250, 200)), at('a.jpg'), 32, '--kernel=nearest');
  const picture = await newStore().open(at('a.jpg'));
  const [tool] = toolsOf();
  process.kill(tool, 'SIGSTOP');
  const views = [0.03, 0.3, 4].map((zoom) => ({ x: 7000, y: 6000, zoom }));
  const canvases = await Promise.all(views.map(() => newLiveCanvas(picture.source)));
  const early = await Promise.all(views.map((view, i) => canvases[i].draw(view)));
  process.kill(tool, 'SIGCONT');
  await picture.finished;

  const drawFinal = await newCanvas(picture.source, WIDTH, HEIGHT);
  for (const [i, view] of views.entries()) {
    const final = await drawFinal(view);
    expect(maxDifference(early[i], final)).toBeLessThanOrEqual(4);
    expect(early[i].data.some((sample, index) => sample !== final.data[index])).toBe(true);
    await expect.poll(() => maxDifference(canvases[i].latest(), final), { timeout: 10_000 }).toBe(0);
  }
});

test('a cache file that shrinks or is scribbled on under a canvas is repaired on screen', async () => {
  const { open, cache } = newStore();
  const picture = await open(writePicture(newFolder()('a.tif'), noise(900, 700)));
  await picture.finished;
  const entry = cache(cache.list()[0]);
  const [live, drawFinal] = [await newLiveCanvas(picture.source), await newCanvas(picture.source, WIDTH, HEIGHT)];
  const faults = [
    [1, () => truncateSync(entry, 100)],
    [0.37, () => writeFileSync(entry, readFileSync(entry).reverse())],
  ] as const;
  for (const [zoom, damage] of faults) {
    const wanted = await drawFinal({ x: 450, y: 350, zoom });
    damage();
    expect(maxDifference(await live.draw({ x: 450, y: 350, zoom }), wanted)).toBeGreaterThan(0);
    await expect.poll(() => maxDifference(live.latest(), wanted), { timeout: 10_000 }).toBe(0);
    await expect.poll(toolsOf).toEqual([]);
  }
});
