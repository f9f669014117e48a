import { expect } from 'vitest';
import { differingPixels } from './tiles.ts';

/** Waits until a window, or a rectangle of it, has the picture's pixels on the screen. */
export const shows = (window, { data }, rect?, tolerance = 0, message = undefined) =>
  expect.poll(async () => differingPixels(await window.pixels(rect), data, tolerance), { message }).toBe(0);
