// pixelpane/preload. Use this file as a window's preload, or import it from your own.
import { contextBridge, ipcRenderer } from 'electron';
import { messageOf } from '../../common/errors.ts';
import {
  type Bridge,
  CHANNELS,
  type MemoryHandover,
  type PortHandover,
  type SurfaceLocation,
} from '../../common/protocol.ts';
import { Attachments } from './attachments.ts';

function findObstacles(): Bridge['obstacles'] {
  const both = (reason: string): Bridge['obstacles'] => ({ shared: reason, copy: reason });
  if (process.sandboxed) return both("the window keeps Chromium's sandbox on");
  if (!window.crossOriginIsolated) return both('the page is not cross-origin isolated');
  return process.platform === 'win32' ? { shared: 'Windows cannot map memory under a SharedArrayBuffer' } : {};
}

const attachments = new Attachments();
const keyOf = (id: string, generation: number): string => `${id} ${generation}`;

/** The page says only which of its surfaces it means. What gets mapped is the main process's word alone. */
async function attach(id: string, generation: number): Promise<void> {
  const answer = { pixelpane: 'memory', id, generation } as const;
  try {
    const location: SurfaceLocation | undefined = await ipcRenderer.invoke(CHANNELS.locate, id, generation);
    if (!location) throw new Error('the surface is no longer on offer');
    const { native, arena } = attachments.open(keyOf(id, generation), location);
    window.postMessage({ ...answer, memory: arena, byteOffset: native.offset() } satisfies MemoryHandover, '/');
  } catch (error) {
    window.postMessage({ ...answer, error: messageOf(error) } satisfies MemoryHandover, '/');
  }
}

const bridge: Bridge = {
  obstacles: findObstacles(),
  open(request) {
    const { port1, port2 } = new MessageChannel();
    ipcRenderer.postMessage(CHANNELS.open, request, [port1]);
    window.postMessage({ pixelpane: 'port', id: request.id } satisfies PortHandover, '/', [port2]);
  },
  attach: (id, generation) => void attach(id, generation),
  copy: (id, generation, buffer, rect) => attachments.get(keyOf(id, generation))?.copy(buffer, rect),
  detach: (id, generation) => attachments.close(keyOf(id, generation)),
};

contextBridge.exposeInMainWorld('pixelpaneBridge', bridge);

// The process outlives a reload, and V8 would hand the shared pages out again as ordinary memory.
window.addEventListener('pagehide', () => attachments.closeAll());
