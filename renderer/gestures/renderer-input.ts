// DOM events as a renderer gets them.
import type { Point } from '../../common/geometry.ts';
import type { RendererInput } from '../../common/input.ts';

const DEVICES = ['mouse', 'pen', 'touch'];

/** The DOM numbers the middle button before the secondary one in `button`, and after it in `buttons`. */
const BUTTON_BITS = [1, 4, 2, 8, 16, 32];

const POINTER_TYPES: Record<string, RendererInput['type']> = { pointercancel: 'cancel', pointerleave: 'leave' };

const modifiersOf = ({ shiftKey, ctrlKey, altKey, metaKey }: MouseEvent | KeyboardEvent): number =>
  [shiftKey, ctrlKey, altKey, metaKey].reduce((sum, isDown, bit) => sum + (isDown ? 1 << bit : 0), 0);

export function pointerInput(event: PointerEvent, position: Point): RendererInput {
  const { buttons, pressure } = event;
  // A second button's press or release comes as a move.
  const button = POINTER_TYPES[event.type] ? 0 : (BUTTON_BITS[event.button] ?? 0);
  const type = POINTER_TYPES[event.type] ?? (button === 0 ? 'move' : buttons & button ? 'down' : 'up');
  const device = Math.max(DEVICES.indexOf(event.pointerType), 0);
  return {
    type,
    modifiers: modifiersOf(event),
    buttons,
    button,
    device,
    pointer: event.pointerId >>> 0,
    position,
    pressure,
  };
}

export function wheelInput(event: WheelEvent, position: Point, wheel: Point): RendererInput {
  return { type: 'wheel', modifiers: modifiersOf(event), buttons: event.buttons, position, wheel };
}

export function keyInput(event: KeyboardEvent): RendererInput {
  const { key, code, repeat } = event;
  return { type: event.type === 'keydown' ? 'keydown' : 'keyup', modifiers: modifiersOf(event), key, code, repeat };
}
