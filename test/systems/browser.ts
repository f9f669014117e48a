// Debian's Chromium, with its sandbox on, as the window of the real host's canvas server and native renderers.
import { EventEmitter, once } from 'node:events';
import { chownSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { messageOf } from '../../common/errors.ts';
import { CanvasServer } from '../../main/host/canvas-server.ts';
import { bundleOptions } from '../../scripts/setup/bundles.ts';
import { isRoot, root } from '../../scripts/setup/shell.ts';
import { AppWindow, newFolder } from '../support/electron.ts';
import { pageIsReady, RENDERERS, SIZE } from '../support/library-app.ts';

const NOBODY = 65534;

const SWITCHES = [
  ...['--kiosk', '--window-position=0,0', '--window-size=800,600', '--enable-unsafe-swiftshader'],
  ...['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'], // It reaches only our page.
];

async function servePage() {
  const server = createServer(({ url }, response) => {
    const [file, type] = url === '/page.js' ? ['page.js', 'text/javascript'] : ['index.html', 'text/html'];
    response.setHeader('Content-Type', type).end(readFileSync(path.join(root, 'build/test-page', file)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

async function preload() {
  const { outputFiles } = await build({
    ...bundleOptions().find(({ entryPoints }) => JSON.stringify(entryPoints).includes('session-preload')),
    entryPoints: ['renderer/preload/session.ts'],
    format: 'iife',
    external: [],
    alias: { electron: './test/systems/relay.ts' },
    define: { 'process.sandboxed': 'true', 'process.contextIsolated': 'false' },
    write: false,
  });
  return outputFiles[0].text;
}

/** Chromium has no sandbox for root. */
function launcherIn(folder) {
  const file = path.join(folder, 'launch');
  const asNobody = isRoot ? `setpriv --reuid=${NOBODY} --regid=${NOBODY} --clear-groups` : '';
  writeFileSync(file, `#!/bin/sh\nHOME="\${0%/*}" exec ${asNobody} chromium "$@"\n`, { mode: 0o755 });
  if (isRoot) chownSync(folder, NOBODY, NOBODY);
  return file;
}

/** What CanvasHost does with Electron's IPC. */
async function host(page, storagePath) {
  const canvases = new Map();
  const actions = {
    open(id, renderer) {
      const postMessage = (message) => page.evaluate((args) => fromMain(...args), [id, message]).catch(() => {});
      const port = Object.assign(new EventEmitter(), { postMessage, start() {}, close() {} });
      const options = {
        renderer,
        source: RENDERERS[renderer],
        bytesLeft: () => 2 ** 30,
        storagePath: () => storagePath,
      };
      canvases.set(id, { port, server: new CanvasServer(port, { ...options, onMessage() {}, onClose() {} }) });
    },
    message: (id, data) => void canvases.get(id)?.port.emit('message', { data }),
    grant: async (id, generation) => (await canvases.get(id).server.grant(generation).catch(messageOf)) ?? 'gone',
  };
  await page.exposeFunction('toMain', (name, ...args) => actions[name](...args));
  await page.addInitScript(await preload());
  return () => {
    for (const { server } of canvases.values()) server.close();
    canvases.clear();
  };
}

export async function launchBrowser() {
  const [profile, server] = [newFolder(), await servePage()];
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: launcherIn(profile),
    chromiumSandbox: true,
    headless: false,
    viewport: null,
    args: SWITCHES,
  });
  const [page] = context.pages();
  const closeCanvases = await host(page, path.join(profile, 'Default'));
  const window = new AppWindow(undefined, page);
  return Object.assign(window, {
    profile,
    version: context.browser().version(),
    box: async () => ({ x: 0, y: await page.evaluate(() => outerHeight - innerHeight), ...SIZE }),
    async reset() {
      closeCanvases();
      await page.goto(`http://127.0.0.1:${server.address().port}/`);
      await pageIsReady(page);
    },
    async show(props) {
      await page.evaluate((all) => mount(all), { ...props, style: { ...SIZE, ...props.style } });
      await page.waitForFunction(() => canvas?.frame);
      return page.evaluate(() => canvas.status);
    },
    async close() {
      closeCanvases();
      await context.close();
      server.close();
      rmSync(profile, { recursive: true, force: true });
    },
  });
}
