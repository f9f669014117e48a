// Wheels, two-finger scrolling and trackpad pinches all arrive as wheel events, and no field says which it was.
import type { ViewCommand } from '../../common/commands.ts';
import { clamp, type Point } from '../../common/geometry.ts';

export type ScrollMode = 'auto' | 'pan' | 'zoom';

/** The parts of a WheelEvent that matter. */
export interface WheelInput {
  deltaX: number;
  deltaY: number;
  deltaMode: number;
  /** Chromium's count of notches, times -120. Some versions divide it by the scale factor. */
  wheelDeltaY?: number;
  ctrlKey: boolean;
  timeStamp: number;
}

export interface WheelContext {
  /** In CSS pixels. */
  pointer: Point;
  pageHeight: number;
  scale: number;
  mode: ScrollMode;
}

type Device = 'wheel' | 'trackpad' | 'pinch';

export const ZOOM_STEP = 1.25;

const DELTA_IN_PAGES = 2;
const NOTCH_UNITS = 120;
/** What a notch usually scrolls, for devices that report only distance. */
const NOTCH_PIXELS = 100;
const LINE_PIXELS = NOTCH_PIXELS / 3;
/** Events closer together than this are one gesture, inertia included, and the device is not judged again. */
const GESTURE_GAP_MS = 150;
/** Below a notch set to one line, and above the first event of a swipe or pinch. */
const SMALLEST_NOTCH_PIXELS = 30;
/** macOS accelerates wheels, and reports a slowly turned one in multiples of this. */
const MAC_WHEEL_QUANTUM = 4.000244140625;
/** Chromium reports a pinch by the factor f as deltaY = -100 ln f. */
const PINCH_PIXELS_PER_E = 100;
/** One event of a free-spinning wheel does not throw the view further than this. */
const MAX_NOTCHES = 5;

/** The number of whole notches that the event claims, or 0. */
function wholeNotches({ wheelDeltaY = 0 }: WheelInput, scale: number): number {
  for (const factor of [scale, 1]) {
    const units = Math.abs(wheelDeltaY) * factor;
    const notches = Math.round(units / NOTCH_UNITS);
    if (Math.abs(units - notches * NOTCH_UNITS) < factor) return notches;
  }
  return 0;
}

const isMacWheel = ({ deltaY }: WheelInput, scale: number): boolean =>
  deltaY !== 0 && [1, scale].some((factor) => (deltaY * factor) % MAC_WHEEL_QUANTUM === 0);

function judge(event: WheelInput, scale: number): Device {
  const { deltaX, deltaY, deltaMode, wheelDeltaY, ctrlKey } = event;
  if (deltaMode !== 0 || (deltaX === 0 && isMacWheel(event, scale))) return 'wheel';
  const isLarge = Math.abs(deltaY) * scale >= SMALLEST_NOTCH_PIXELS;
  if (ctrlKey) return isLarge ? 'wheel' : 'pinch';
  const isMacTrackpad = wheelDeltaY === -3 * deltaY;
  return deltaX === 0 && isLarge && !isMacTrackpad && wholeNotches(event, scale) > 0 ? 'wheel' : 'trackpad';
}

/** In CSS pixels. */
export function scrollDistance({ deltaX, deltaY, deltaMode }: WheelInput, pageHeight: number): Point {
  const unit = [1, LINE_PIXELS, pageHeight][deltaMode] ?? 1;
  return { x: deltaX * unit, y: deltaY * unit };
}

export class WheelHandler {
  #device: Device = 'wheel';
  #lastTime = Number.NEGATIVE_INFINITY;

  /** Distances in the result are CSS pixels. */
  handle(event: WheelInput, { pointer, pageHeight, scale, mode }: WheelContext): ViewCommand {
    const device = this.#follow(event, scale);
    const { x: dx, y: dy } = scrollDistance(event, pageHeight);
    const zoom = (factor: number): ViewCommand => ({ type: 'zoom', factor, anchor: pointer });

    if (device === 'pinch') return zoom(Math.exp(-dy / PINCH_PIXELS_PER_E));
    const zooms = mode === 'zoom' || (device === 'wheel' && (mode === 'auto' || event.ctrlKey));
    if (!zooms || dy === 0) return { type: 'pan', dx: -dx, dy: -dy };
    const notches = device === 'wheel' ? this.#notches(event, dy, scale) : Math.abs(dy) / NOTCH_PIXELS;
    return zoom(ZOOM_STEP ** (-Math.sign(dy) * clamp(notches, 0, MAX_NOTCHES)));
  }

  #notches(event: WheelInput, pixels: number, scale: number): number {
    if (event.deltaMode === DELTA_IN_PAGES) return Math.abs(event.deltaY);
    const distance = Math.abs(pixels) / NOTCH_PIXELS;
    if (event.deltaMode !== 0) return distance;
    return wholeNotches(event, scale) || (isMacWheel(event, scale) ? Math.max(distance, 1) : distance);
  }

  #follow(event: WheelInput, scale: number): Device {
    const isSameGesture = event.timeStamp - this.#lastTime < GESTURE_GAP_MS;
    this.#lastTime = event.timeStamp;
    // Fingers can go from scrolling straight to pinching. A pinch always claims one notch, which tells it from Ctrl
    // being pressed while a scroll coasts.
    const startsPinch =
      this.#device === 'trackpad' && event.ctrlKey && wholeNotches(event, scale) > 0 && judge(event, scale) === 'pinch';
    const endsPinch = this.#device === 'pinch' && !event.ctrlKey;
    if (!isSameGesture || startsPinch || endsPinch) this.#device = judge(event, scale);
    return this.#device;
  }
}
