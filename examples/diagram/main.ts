import path from 'node:path';
import { app, BrowserWindow } from 'electron';
import { CanvasHost, libraryFileName } from 'pixelpane/main';

const library = path.join(import.meta.dirname, libraryFileName('diagram'));

app.whenReady().then(() => {
  const window = new BrowserWindow({ width: 900, height: 500, useContentSize: true, autoHideMenuBar: true });
  new CanvasHost(window.webContents, { renderers: { diagram: { library } } });
  window.loadFile(path.join(import.meta.dirname, 'page/index.html'));
});
