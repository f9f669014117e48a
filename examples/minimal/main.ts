import path from 'node:path';
import { app, BrowserWindow } from 'electron';
import { CanvasHost, libraryFileName } from 'pixelpane/main';

const library = path.join(import.meta.dirname, libraryFileName('rings'));

app.whenReady().then(() => {
  const window = new BrowserWindow({ width: 800, height: 600 });
  new CanvasHost(window.webContents, { renderers: { rings: { library } } });
  window.loadFile(path.join(import.meta.dirname, 'page/index.html'));
});
