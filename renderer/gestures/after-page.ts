/**
 * Calls `handle` when the page's own listeners have had an event, with whether one of them prevented its default. Call
 * it while the event is at or near its target. Frameworks listen at their root, so this has to wait for the event to
 * get there, or to wherever it is stopped.
 */
export function afterPage(event: Event, handle: (isPrevented: boolean) => void): void {
  const preventDefault = event.preventDefault.bind(event);
  let isPrevented = false;
  // React's wheel listener is passive, so the browser would ignore the call and leave no trace of it.
  event.preventDefault = () => {
    isPrevented = true;
    if (event.type !== 'wheel') preventDefault();
  };

  const path = event.composedPath();
  const later = path.slice(path.indexOf(event.currentTarget as EventTarget) + 1);
  const listening = new AbortController();
  const finish = (seen: Event): void => {
    const isLast = seen.cancelBubble || !seen.bubbles || seen.currentTarget === path.at(-1);
    if (seen !== event) listening.abort(); // It was stopped before the listener that would have ended this.
    if (seen !== event || !isLast) return;
    listening.abort();
    event.preventDefault = preventDefault;
    if (isPrevented) preventDefault();
    handle(event.defaultPrevented || isPrevented);
  };
  for (const target of later) target.addEventListener(event.type, finish, { signal: listening.signal, passive: false });
  finish(event);
}
