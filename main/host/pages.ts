// A SharedArrayBuffer needs a cross-origin isolated page, which needs response headers, which file: URLs lack.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { WebPreferences } from 'electron';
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
}

async function readWithin(directory: string, url: URL): Promise<{ type?: string; body: Buffer }> {
  const file = path.join(directory, decodeURIComponent(url.pathname));
  if (url.host !== 'app' || !file.startsWith(directory + path.sep)) throw new Error('outside the folder');
  return { type: CONTENT_TYPES[path.extname(file)], body: await readFile(file) };
}

/**
 * Serves a folder to cross-origin isolated pages in the default session, and returns its URL, without a final slash.
 * Call it once, before the app is ready.
 */
export function servePages(directory: string, { contentSecurityPolicy = STRICT_POLICY }: PageOptions = {}): string {
  const { app, protocol } = loadElectron();
  const headers = { ...ISOLATION_HEADERS, 'Content-Security-Policy': contentSecurityPolicy };
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
  app.prependOnceListener('ready', () =>
    protocol.handle(SCHEME, (request) =>
      readWithin(path.resolve(directory), new URL(request.url)).then(
        ({ type, body }) =>
          new Response(new Uint8Array(body), { headers: { ...headers, ...(type && { 'Content-Type': type }) } }),
        () => new Response('Not found', { status: 404 }),
      ),
    ),
  );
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
