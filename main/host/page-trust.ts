import type { Event, WebContents, WebContentsDidStartNavigationEventParams, WebFrameMain } from 'electron';
import { PAGE_ORIGIN } from './pages.ts';

const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;

/** Every other scheme that a window can show is a file's, or the app's own. */
const FOREIGN_SCHEME = /^(https?|data|blob|about|filesystem|view-source|devtools|chrome.*):$/;

const parse = (url: string): URL | undefined => (URL.canParse(url) ? new URL(url) : undefined);

/** `URL.origin` is "null" for every scheme that it does not know. */
function originOf(text: string): string {
  const url = parse(text.trim());
  return url ? `${url.protocol}//${url.host.toLowerCase()}` : text;
}

/** A page, whatever its query and fragment. */
const pageOf = (url: string): string => originOf(url) + (parse(url)?.pathname ?? '');

function isLocal(text: string): boolean {
  const url = parse(text);
  if (!url) return false;
  if (url.protocol === 'file:') return true;
  return /^https?:$/.test(url.protocol) ? LOOPBACK.test(url.hostname) : !FOREIGN_SCHEME.test(url.protocol);
}

/** Decides which of the pages that come and go in a window are served. */
export class PageTrust {
  readonly #contents: WebContents;
  readonly #origin?: string;
  /** The local pages that the main process has loaded. */
  readonly #loaded = new Set<string>();
  /** Where such a page has moved its own address to, as a router does. It stays itself when it reloads there. */
  #routedTo?: string;
  /** Whether the navigation under way is the main process's, judged by where it has ended. */
  #isOwnLoad?: (url: string) => boolean;
  #isOnLoadedPage = false;

  constructor(contents: WebContents, origin: string | undefined) {
    this.#contents = contents;
    this.#origin = origin === undefined ? undefined : originOf(origin);
    // A first load may have begun already, and only the main process can have begun it.
    if (contents.getURL() === '' && !contents.opener) this.#isOwnLoad = () => true;
    contents.on('did-start-navigation', this.#onStart).on('will-navigate', this.#onPageNavigates);
    contents
      .on('did-navigate', this.#onArrival)
      .on('did-navigate-in-page', this.#onRoute)
      .on('did-fail-load', this.#onFailure);
  }

  /** Why the frame is not served, if it is not. */
  refusal(frame: WebFrameMain | null): string | undefined {
    if (frame !== this.#contents.mainFrame) return "Canvases are served only through a window's top frame";
    if (frame.origin === (this.#origin ?? PAGE_ORIGIN) || (!this.#origin && this.#isOnLoadedPage)) return undefined;
    if (this.#origin)
      return `Canvases are served only to the top frame of ${this.#origin}, and this is ${frame.origin}`;
    const why = isLocal(frame.url) ? 'the main process did not load it after making the CanvasHost' : 'it is not local';
    return `Canvases are not served to this page, because ${why}. To serve it, give the CanvasHost the origin ${frame.origin}`;
  }

  dispose(): void {
    this.#contents.off('did-start-navigation', this.#onStart).off('will-navigate', this.#onPageNavigates);
    this.#contents
      .off('did-navigate', this.#onArrival)
      .off('did-navigate-in-page', this.#onRoute)
      .off('did-fail-load', this.#onFailure);
  }

  readonly #onStart = ({
    url,
    isMainFrame,
    isSameDocument,
    initiator,
  }: Event<WebContentsDidStartNavigationEventParams>): void => {
    if (!isMainFrame || isSameDocument) return;
    // Reloading and going back have no initiator either, and must not promote a page that was navigated to.
    const history = this.#contents.navigationHistory;
    const isRevisit = Array.from({ length: history.length() }, (_, i) => history.getEntryAtIndex(i)?.url).includes(url);
    this.#isOwnLoad = initiator || isRevisit ? undefined : (end) => originOf(end) === originOf(url);
  };

  /** Also for an initiator that has gone meanwhile. */
  readonly #onPageNavigates = (): void => {
    this.#isOwnLoad = undefined;
  };

  readonly #onArrival = (_: Event, url: string): void => {
    if (this.#isOwnLoad?.(url) && isLocal(url)) this.#loaded.add(pageOf(url));
    this.#isOwnLoad = undefined;
    this.#isOnLoadedPage = this.#loaded.has(pageOf(url)) || pageOf(url) === this.#routedTo;
  };

  /** A second try, as for a dev server that was not ready, looks like a revisit. */
  readonly #onFailure = (_: Event, _code: number, _text: string, url: string, isMainFrame: boolean): void => {
    if (isMainFrame && this.#isOwnLoad?.(url) && isLocal(url)) this.#loaded.add(pageOf(url));
  };

  readonly #onRoute = (_: Event, url: string, isMainFrame: boolean): void => {
    if (isMainFrame && this.#isOnLoadedPage) this.#routedTo = pageOf(url);
  };
}
