import type { CanvasMetrics, ViewCommand } from '../../common/commands.ts';
import type { Point } from '../../common/geometry.ts';
import type { RendererInput } from '../../common/input.ts';
import type { RendererInfo } from '../../common/renderer-info.ts';
import { afterPage } from './after-page.ts';
import { DragHandler } from './drag.ts';
import { Glide } from './glide.ts';
import { commandForKey } from './keyboard.ts';
import { PointerSpace } from './pointer-space.ts';
import { keyInput, pointerInput, wheelInput } from './renderer-input.ts';
import { type ScrollMode, scrollDistance, WheelHandler } from './wheel.ts';

export interface GestureOptions {
  scroll?: ScrollMode;
  interactive?: boolean;
}

/** Times are those of the events. */
export interface GestureClient {
  metrics(): CanvasMetrics | undefined;
  command(command: ViewCommand, time: number): void;
  input(input: RendererInput, time: number): void;
  /** Like `input`, and gives whether the renderer has claimed it. */
  offer(input: RendererInput, time: number): Promise<boolean>;
}

const SECONDARY_BUTTON = 2;

/** Wheel events at one spot and closer than this are one gesture, which waits for a busy renderer only once. */
const RUN_GAP_MS = 400;

/** Feeds DOM events to the renderer and to the gestures' handlers, and passes the handlers' commands on. */
export class GestureManager {
  readonly #drag = new DragHandler();
  readonly #glide = new Glide();
  readonly #wheel = new WheelHandler();
  readonly #surface: HTMLElement;
  readonly #space: PointerSpace;
  readonly #client: GestureClient;
  #scroll: ScrollMode = 'auto';
  #isInteractive = true;
  #appetite: RendererInfo['input'] = 'none';
  #cursor = '';
  /** While the renderer has yet to say whether it claims the drag. The drag's commands wait behind this. */
  #verdict?: Promise<boolean>;
  #run?: { spot: string; time: number; verdict: Promise<boolean> };

  /** Pointers act on `surface` alone, so HTML above it keeps its own. Keys act while `focusable` itself has the focus. */
  constructor(surface: HTMLElement, focusable: HTMLElement, signal: AbortSignal, client: GestureClient) {
    this.#surface = surface;
    this.#space = new PointerSpace(surface, client.metrics);
    this.#client = client;
    const on = <K extends keyof HTMLElementEventMap>(
      target: HTMLElement | Window,
      types: K[],
      handler: (event: HTMLElementEventMap[K]) => void,
    ): void => {
      const listener = (event: Event): void => {
        if (target !== focusable || event.target === focusable) handler(event as HTMLElementEventMap[K]);
      };
      for (const type of types) target.addEventListener(type, listener, { signal, passive: false });
    };
    on(surface, ['pointerdown'], (event) => afterPage(event, (isPrevented) => this.#press(event, isPrevented)));
    on(surface, ['pointermove', 'pointerup', 'pointercancel', 'pointerleave'], (event) => this.#follow(event));
    on(surface, ['lostpointercapture'], (event) => this.#drop(event.pointerId));
    on(surface, ['wheel'], (event) => afterPage(event, (isPrevented) => this.#scrollBy(event, isPrevented)));
    on(focusable, ['keydown'], (event) => this.#type(event));
    on(focusable, ['keyup'], (event) => this.#tell(keyInput(event), event));
    on(focusable, ['focus', 'blur'], (event) => this.#tell({ type: event.type as 'focus' | 'blur' }, event));
    on(window, ['blur'], () => this.#drop());
  }

  configure({ scroll = 'auto', interactive = true }: GestureOptions): void {
    this.#scroll = scroll;
    this.#isInteractive = interactive;
    this.setAppetite(this.#appetite);
  }

  /** How much input the renderer takes. */
  setAppetite(appetite: RendererInfo['input']): void {
    this.#appetite = appetite;
    this.#surface.style.touchAction = this.#isInteractive || appetite !== 'none' ? 'none' : '';
    this.#surface.style.userSelect = 'none';
    if (!this.#hasGestures) this.#drop();
  }

  /** The renderer's choice, which is a keyword and never a URL. */
  setCursor(cursor: string): void {
    this.#cursor = /^[a-z-]+$/.test(cursor) && CSS.supports('cursor', cursor) ? cursor : '';
    this.#showCursor();
  }

  devicePointOf(event: Pick<MouseEvent, 'clientX' | 'clientY'>): Point {
    return this.#space.devicePointOf(event);
  }

  /** Call once a display frame. Returns true while there is more to come. */
  advance(now: number): boolean {
    const command = this.#glide.advance(now);
    if (command) this.#emit(command, now, this.#verdict);
    return command !== undefined;
  }

  stopGliding(): void {
    this.#glide.stop();
  }

  get #hasGestures(): boolean {
    return this.#isInteractive && this.#appetite !== 'all';
  }

  #emit(command: ViewCommand, time: number, verdict: Promise<boolean> | undefined): void {
    const send = (): void => this.#client.command(this.#space.inDevicePixels(command), time);
    if (verdict) void verdict.then((isClaimed) => isClaimed || send());
    else send();
  }

  #tell(input: RendererInput, event: Event): void {
    if (this.#appetite !== 'none') this.#client.input(input, event.timeStamp);
  }

  /** Gives the renderer its say where a gesture is at stake. Undefined if there is nothing to wait for. */
  #offer(input: RendererInput, event: Event, isAtStake: boolean): Promise<boolean> | undefined {
    if (isAtStake && this.#appetite === 'some') return this.#client.offer(input, event.timeStamp);
    this.#tell(input, event);
    return undefined;
  }

  #press(event: PointerEvent, isPrevented: boolean): void {
    const { pointerId } = event;
    const drags = this.#hasGestures && !isPrevented && event.button < SECONDARY_BUTTON;
    const verdict = this.#offer(pointerInput(event, this.devicePointOf(event)), event, drags);
    if (drags || this.#appetite !== 'none') this.#surface.setPointerCapture(pointerId);
    if (!drags) return;
    this.#glide.stop();
    this.#space.beginGesture();
    this.#drag.down(pointerId, this.#space.pointOf(event));
    this.#verdict = verdict;
    this.#showCursor();
    void verdict?.then((isClaimed) => {
      if (this.#verdict !== verdict) return;
      this.#verdict = undefined;
      if (isClaimed) this.#glide.stop();
      if (isClaimed) this.#drop(pointerId);
      this.#showCursor();
    });
  }

  #follow(event: PointerEvent): void {
    if (this.#appetite !== 'none') this.#tell(pointerInput(event, this.devicePointOf(event)), event);
    if (!this.#drag.has(event.pointerId)) return;
    if (event.type === 'pointermove') afterPage(event, (isPrevented) => this.#move(event, isPrevented));
    else if (event.type === 'pointerup') afterPage(event, (isPrevented) => this.#release(event, isPrevented));
  }

  #move(event: PointerEvent, isPrevented: boolean): void {
    if (event.buttons === 0) {
      this.#drop(event.pointerId); // The release went to another window.
      return;
    }
    const point = this.#space.pointOf(event);
    const pivot = event.altKey ? this.#space.centre() : undefined;
    const moves = this.#drag.move(event.pointerId, point, pivot);
    const commands = isPrevented ? [] : moves;
    const [earliest = event] = event.getCoalescedEvents?.() ?? [];
    for (const command of commands) this.#emit(command, earliest.timeStamp, this.#verdict);
    if (pivot || isPrevented || this.#drag.pointerCount > 1) this.#glide.stop();
    else if (commands.length > 0) this.#glide.track(point, event.timeStamp);
  }

  #release(event: PointerEvent, isPrevented: boolean): void {
    this.#drop(event.pointerId);
    if (isPrevented || this.#drag.pointerCount > 0 || matchMedia('(prefers-reduced-motion: reduce)').matches) return;
    this.#glide.release(event.timeStamp);
    this.advance(event.timeStamp);
  }

  /** Forgets one pointer, or all. */
  #drop(id?: number): void {
    if (id === undefined) this.#drag.cancel();
    else this.#drag.up(id);
    this.#showCursor();
  }

  #showCursor(): void {
    this.#surface.style.cursor = this.#drag.pointerCount > 0 && !this.#verdict ? 'grabbing' : this.#cursor;
  }

  #scrollBy(event: WheelEvent, isPrevented: boolean): void {
    const [scale, pageHeight] = [devicePixelRatio, this.#surface.clientHeight];
    const { x, y } = scrollDistance(event, pageHeight);
    const scrolls = this.#hasGestures && !isPrevented;
    const input = wheelInput(event, this.devicePointOf(event), { x: x * scale, y: y * scale });
    const spot = `${event.clientX} ${event.clientY} ${input.modifiers}`;
    const run = this.#run?.spot === spot && event.timeStamp - this.#run.time < RUN_GAP_MS ? this.#run : undefined;
    const verdict = this.#offer(input, event, scrolls && !run) ?? run?.verdict;
    this.#run = verdict && { spot, time: event.timeStamp, verdict };
    if (scrolls || this.#appetite === 'all') event.preventDefault(); // Or the page would scroll or zoom too.
    if (!scrolls) return;
    this.#glide.stop();
    const context = { pointer: this.#space.pointOf(event), pageHeight, scale, mode: this.#scroll };
    this.#emit(this.#wheel.handle(event, context), event.timeStamp, verdict);
  }

  #type(event: KeyboardEvent): void {
    const command = this.#hasGestures ? commandForKey(event) : undefined;
    const verdict = this.#offer(keyInput(event), event, command !== undefined);
    // Tab must still lead away, and shortcuts belong to menus.
    const isTaken = this.#appetite === 'all' && event.key !== 'Tab' && !event.ctrlKey && !event.metaKey;
    if (command || isTaken) event.preventDefault();
    if (!command) return;
    this.#glide.stop();
    this.#emit(command, event.timeStamp, verdict);
  }
}
