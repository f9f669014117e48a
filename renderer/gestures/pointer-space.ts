import type { CanvasMetrics, ViewCommand } from '../../common/commands.ts';
import type { Point } from '../../common/geometry.ts';

type ClientPoint = Pick<MouseEvent, 'clientX' | 'clientY'>;

const times = ({ x, y }: Point, factor: number): Point => ({ x: x * factor, y: y * factor });

/** From the window's coordinates to an element's own CSS pixels, in which the handlers work, and on to device pixels. */
export class PointerSpace {
  /** What pans have been rounded by. */
  #remainder: Point = { x: 0, y: 0 };

  constructor(
    private readonly element: HTMLElement,
    private readonly metrics: () => CanvasMetrics | undefined,
  ) {}

  /** Undoes the scale of the element and of its ancestors. */
  pointOf({ clientX, clientY }: ClientPoint): Point {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const unscale = (onScreen: number, own = 0): number => {
      const devicePixels = onScreen * devicePixelRatio;
      return own === 0 || onScreen === 0 || Math.abs(devicePixels - own) <= 1 ? 1 : own / devicePixels; // Or only snapped.
    };
    const metrics = this.metrics();
    return {
      x: (clientX - left) * unscale(width, metrics?.width),
      y: (clientY - top) * unscale(height, metrics?.height),
    };
  }

  devicePointOf(event: ClientPoint): Point {
    return times(this.pointOf(event), devicePixelRatio);
  }

  centre(): Point {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    return this.pointOf({ clientX: left + width / 2, clientY: top + height / 2 });
  }

  beginGesture(): void {
    this.#remainder = { x: 0, y: 0 };
  }

  /** Pans are whole pixels, which can reuse the picture. What is left over goes into the next. */
  inDevicePixels(command: ViewCommand): ViewCommand {
    if (command.type === 'pan') {
      const [x, y] = [
        command.dx * devicePixelRatio + this.#remainder.x,
        command.dy * devicePixelRatio + this.#remainder.y,
      ];
      const [dx, dy] = [Math.round(x), Math.round(y)];
      this.#remainder = { x: x - dx, y: y - dy };
      return { type: 'pan', dx, dy };
    }
    return 'anchor' in command && command.anchor
      ? { ...command, anchor: times(command.anchor, devicePixelRatio) }
      : command;
  }
}
