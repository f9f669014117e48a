// npm start -- VIDEO...
import path from 'node:path';
import { app, BrowserWindow, dialog } from 'electron';
import { CanvasHost, libraryFileName } from 'pixelpane/main';

const library = path.join(import.meta.dirname, libraryFileName('player'));
const [, , ...given] = process.argv.filter((argument) => !argument.startsWith('-'));

app.whenReady().then(() => {
  const files = given.length > 0 ? given : dialog.showOpenDialogSync({ properties: ['openFile', 'multiSelections'] });
  if (!files) return app.quit();
  const window = new BrowserWindow({ width: 960, height: 600, useContentSize: true, autoHideMenuBar: true });
  const host = new CanvasHost(window.webContents);
  // Isolated, because Electron has an ffmpeg and a Vulkan loader of its own, which clash with libmpv's.
  for (const file of files) host.define(file, { library, argument: path.resolve(file), isolated: true });
  window.loadFile(path.join(import.meta.dirname, 'page/index.html'), { query: { files: JSON.stringify(files) } });
});
