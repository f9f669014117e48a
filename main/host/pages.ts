// A scheme for the app's pages, because file: URLs lack the response headers that isolate a page and set its policy.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { Protocol, WebPreferences } from 'electron';
import { libPath, loadElectron } from './files.ts';

const SCHEME = 'pixelpane';

export const PAGE_ORIGIN = `${SCHEME}://app`;

/** For apps that serve their pages themselves. */
export const ISOLATION_HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
} as const;

const STRICT_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "worker-src 'self' blob:", // For the `file` transport.
  "style-src 'self'",
  "img-src 'self' blob: data:",
  "font-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

export interface PageOptions {
  /** By default the page may load scripts, styles, images and fonts from its own folder, and nothing else. */
  contentSecurityPolicy?: string;
  /** False leaves out the isolation headers, for which Chromium starts a second process for the page. */
  crossOriginIsolated?: boolean;
}

interface Answer {
  statusCode: number;
  headers: Record<string, string>;
  data: Buffer;
}

async function answer(directory: string, address: string, headers: Answer['headers']): Promise<Answer> {
  try {
    const url = new URL(address);
    const file = path.join(directory, decodeURIComponent(url.pathname));
    if (url.host !== 'app' || !file.startsWith(directory + path.sep)) throw new Error('outside the folder');
    const type = CONTENT_TYPES[path.extname(file)];
    return {
      statusCode: 200,
      headers: { ...headers, ...(type && { 'Content-Type': type }) },
      data: await readFile(file),
    };
  } catch {
    return { statusCode: 404, headers: { 'Content-Type': 'text/plain' }, data: Buffer.from('Not found') };
  }
}

/** `protocol.handle` loads Node's fetch, which slows the start by 50 ms. So the deprecated way is used while it lasts. */
function handle(protocol: Protocol, respond: (url: string) => Promise<Answer>): void {
  if (typeof protocol.registerBufferProtocol === 'function') {
    protocol.registerBufferProtocol(SCHEME, ({ url }, callback) => void respond(url).then(callback));
    return;
  }
  protocol.handle(SCHEME, async ({ url }) => {
    const { statusCode: status, headers, data } = await respond(url);
    return new Response(new Uint8Array(data), { status, headers });
  });
}

/**
 * Serves a folder to pages in the default session, and returns its URL, without a final slash.
 * Call it once, before the app is ready.
 */
export function servePages(directory: string, options: PageOptions = {}): string {
  const { contentSecurityPolicy = STRICT_POLICY, crossOriginIsolated = true } = options;
  const { app, protocol } = loadElectron();
  const headers = { ...(crossOriginIsolated && ISOLATION_HEADERS), 'Content-Security-Policy': contentSecurityPolicy };
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
  app.prependOnceListener('ready', () => handle(protocol, (url) => answer(path.resolve(directory), url, headers)));
  return PAGE_ORIGIN;
}

/** The preferences that `shared` and `copy` need. With `sandbox: true` a window gets the `file` transport. */
export function webPreferences(overrides: WebPreferences = {}): WebPreferences {
  return {
    preload: libPath('preload.cjs'),
    contextIsolation: true,
    nodeIntegration: false,
    sandbox: false,
    ...overrides,
  };
}
