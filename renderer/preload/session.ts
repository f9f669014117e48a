// What a CanvasHost adds to its session's preloads. It runs in all of that session's pages, with a host or without.
import { ipcRenderer } from 'electron';
import { CHANNELS } from '../../common/bridge.ts';
import { exposeBridge } from './bridge.ts';

if (window === window.top && ipcRenderer.sendSync(CHANNELS.hasHost) === true) exposeBridge();
