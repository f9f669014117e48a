import type { CanvasMetrics } from '../../common/commands.ts';

/** Calls back whenever `devicePixelRatio` changes, until `signal` aborts. */
export function watchScale(onChange: () => void, signal: AbortSignal): void {
  const changed = (): void => {
    watchScale(onChange, signal);
    onChange();
  };
  matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', changed, { once: true, signal });
}

/** Reports the exact number of device pixels that an element covers, which rounding its CSS size would miss by one. */
export function watchMetrics(element: Element, onChange: (metrics: CanvasMetrics) => void, signal: AbortSignal): void {
  const observer = new ResizeObserver((entries) => {
    const box = entries.at(-1)?.devicePixelContentBoxSize[0];
    if (box) onChange({ width: box.inlineSize, height: box.blockSize, scale: devicePixelRatio });
  });
  const observe = (): void => {
    observer.disconnect();
    observer.observe(element, { box: 'device-pixel-content-box' });
  };
  observe();
  watchScale(observe, signal); // Page zoom changes the scale even where the number of pixels stays.
  signal.addEventListener('abort', () => observer.disconnect());
}

/** Reports whether any of an element is within its window and the ancestors that clip it. */
export function watchVisibility(element: Element, onChange: (isInView: boolean) => void, signal: AbortSignal): void {
  const observer = new IntersectionObserver((entries) => onChange(entries.at(-1)?.isIntersecting ?? true));
  observer.observe(element);
  signal.addEventListener('abort', () => observer.disconnect());
}
