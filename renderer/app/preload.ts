import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { APP_CHANNELS, type AppBridge } from '../../common/app/protocol.ts';
import { version } from '../../package.json';

const bridge: AppBridge<File> = {
  versions: { app: version, electron: process.versions.electron },
  isMac: process.platform === 'darwin',
  act: (action) => ipcRenderer.send(APP_CHANNELS.action, action),
  // Only a File that the user has dropped has a path, so the page cannot make one up.
  openDropped: (file) => ipcRenderer.send(APP_CHANNELS.drop, webUtils.getPathForFile(file)),
  listen: (listener) => void ipcRenderer.on(APP_CHANNELS.event, (_, event) => listener(event)),
};

contextBridge.exposeInMainWorld('appBridge', bridge);
