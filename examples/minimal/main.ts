import path from 'node:path';
import { app, BrowserWindow } from 'electron';
import { CanvasHost, libraryFileName, servePages, webPreferences } from 'pixelpane/main';

const pages = servePages(path.join(import.meta.dirname, 'page'));
const library = path.join(import.meta.dirname, libraryFileName('rings'));

app.whenReady().then(() => {
  const window = new BrowserWindow({ width: 800, height: 600, webPreferences: webPreferences() });
  new CanvasHost(window.webContents, { renderers: { rings: { library } } });
  window.loadURL(`${pages}/index.html`);
});
