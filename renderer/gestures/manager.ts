import type { ViewCommand } from '../../common/commands.ts';
import type { Point } from '../../common/geometry.ts';
import { centreOf } from '../../common/view.ts';
import { DragHandler } from './drag.ts';
import { Glide } from './glide.ts';
import { commandForKey } from './keyboard.ts';
import { type ScrollMode, WheelHandler } from './wheel.ts';

export interface GestureOptions {
  scroll?: ScrollMode;
  interactive?: boolean;
}

const SECONDARY_BUTTON = 2;

function inDevicePixels(command: ViewCommand, scale: number): ViewCommand {
  if (command.type === 'pan') return { type: 'pan', dx: command.dx * scale, dy: command.dy * scale };
  if (!('anchor' in command) || !command.anchor) return command;
  return { ...command, anchor: { x: command.anchor.x * scale, y: command.anchor.y * scale } };
}

/** Feeds DOM events to the handlers, and passes their commands on in device pixels. */
export class GestureManager {
  readonly #drag = new DragHandler();
  readonly #glide = new Glide();
  readonly #wheel = new WheelHandler();
  readonly #surface: HTMLElement;
  readonly #emit: (command: ViewCommand, time: number) => void;
  #scroll: ScrollMode = 'auto';
  #isOn = true;

  /** Pointers act on `surface` alone, so HTML above it keeps its own. Keys act while `focusable` itself has the focus. */
  constructor(
    surface: HTMLElement,
    focusable: HTMLElement,
    emit: (command: ViewCommand, time: number) => void,
    signal: AbortSignal,
  ) {
    this.#surface = surface;
    this.#emit = (command, time) => emit(inDevicePixels(command, devicePixelRatio), time);
    const on = <K extends keyof HTMLElementEventMap>(
      target: HTMLElement | Window,
      type: K,
      handler: (event: HTMLElementEventMap[K]) => void,
    ): void => {
      const listener = (event: Event): void => void (this.#isOn && handler(event as HTMLElementEventMap[K]));
      target.addEventListener(type, listener, { signal, passive: false });
    };
    on(surface, 'pointerdown', (event) => this.#press(event));
    on(surface, 'pointermove', (event) => this.#move(event));
    on(surface, 'pointerup', (event) => this.#release(event));
    on(surface, 'lostpointercapture', (event) => this.#drop(event.pointerId));
    on(surface, 'wheel', (event) => this.#scrollBy(event));
    on(focusable, 'keydown', (event) => event.target === focusable && this.#type(event));
    on(window, 'blur', () => this.#drop());
  }

  configure({ scroll = 'auto', interactive = true }: GestureOptions): void {
    this.#scroll = scroll;
    this.#isOn = interactive;
    this.#surface.style.touchAction = interactive ? 'none' : '';
    this.#surface.style.userSelect = 'none';
    if (!interactive) this.#drop();
  }

  /** Call once a display frame. */
  advance(now: number): void {
    const command = this.#glide.advance(now);
    if (command) this.#emit(command, now);
  }

  stopGliding(): void {
    this.#glide.stop();
  }

  #pointOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.#surface.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  #press(event: PointerEvent): void {
    if (event.button >= SECONDARY_BUTTON) return;
    this.#glide.stop();
    this.#drag.down(event.pointerId, this.#pointOf(event));
    this.#surface.setPointerCapture(event.pointerId);
    this.#surface.style.cursor = 'grabbing';
  }

  #move(event: PointerEvent): void {
    if (!this.#drag.has(event.pointerId)) return;
    if (event.buttons === 0) {
      this.#drop(event.pointerId); // The release went to another window.
      return;
    }
    const point = this.#pointOf(event);
    const pivot = event.altKey ? centreOf(this.#surface.getBoundingClientRect()) : undefined;
    const commands = this.#drag.move(event.pointerId, point, pivot);
    const [earliest = event] = event.getCoalescedEvents?.() ?? [];
    for (const command of commands) this.#emit(command, earliest.timeStamp);
    if (pivot || this.#drag.pointerCount > 1) this.#glide.stop();
    else if (commands.length > 0) this.#glide.track(point, event.timeStamp);
  }

  #release(event: PointerEvent): void {
    if (!this.#drag.has(event.pointerId)) return;
    this.#drop(event.pointerId);
    if (this.#drag.pointerCount > 0 || matchMedia('(prefers-reduced-motion: reduce)').matches) return;
    this.#glide.release(event.timeStamp);
    this.advance(event.timeStamp);
  }

  /** Forgets one pointer, or all. */
  #drop(id?: number): void {
    if (id === undefined) this.#drag.cancel();
    else this.#drag.up(id);
    if (this.#drag.pointerCount === 0) this.#surface.style.cursor = '';
  }

  #scrollBy(event: WheelEvent): void {
    event.preventDefault(); // Or the page would scroll or zoom too.
    this.#glide.stop();
    const context = {
      pointer: this.#pointOf(event),
      pageHeight: this.#surface.clientHeight,
      scale: devicePixelRatio,
      mode: this.#scroll,
    };
    this.#emit(this.#wheel.handle(event, context), event.timeStamp);
  }

  #type(event: KeyboardEvent): void {
    const command = commandForKey(event);
    if (!command) return;
    event.preventDefault();
    this.#glide.stop();
    this.#emit(command, event.timeStamp);
  }
}
