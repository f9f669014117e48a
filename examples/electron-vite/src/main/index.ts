import { join } from 'node:path';
import { app, BrowserWindow } from 'electron';
import { builtInScene, CanvasHost } from 'pixelpane/main';

// One of your own would be { library: unpackedPath(join(__dirname, '../../resources', libraryFileName('mine'))) }.
const renderers = {
  map: builtInScene('tiles'),
  fractal: { ...builtInScene('mandelbrot'), isolated: true },
};

app.whenReady().then(() => {
  const window = new BrowserWindow({
    width: 900,
    height: 670,
    show: false,
    autoHideMenuBar: true,
    webPreferences: { preload: join(__dirname, '../preload/index.js') },
  });
  window.once('ready-to-show', () => window.show());

  new CanvasHost(window.webContents, { renderers });

  const devServer = !app.isPackaged && process.env.ELECTRON_RENDERER_URL;
  if (devServer) window.loadURL(devServer);
  else window.loadFile(join(__dirname, '../renderer/index.html'));
});
