// The app's own preload. Pixelpane needs nothing in it.
import { contextBridge } from 'electron';

contextBridge.exposeInMainWorld('electronVersion', process.versions.electron);
