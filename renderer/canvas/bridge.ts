import type { Bridge, Handover } from '../../common/bridge.ts';

/** Preloads run in the top frame. A frame of the same origin can reach its bridge, and any other throws. */
const topBridge = (): Bridge | undefined => (window.top as { pixelpaneBridge?: Bridge } | null)?.pixelpaneBridge;

export function findBridge(): Bridge {
  let bridge: Bridge | undefined;
  try {
    bridge = topBridge();
  } catch {
    throw new Error("A canvas cannot be shown in a frame whose origin differs from the top frame's");
  }
  if (!bridge)
    throw new Error('This window has no CanvasHost. Make one in the main process, before the page is loaded');
  return bridge;
}

/** Waits for what the preload posts to its window under a name. Rejects with the error that it may hold. */
export function handover(name: string): Promise<Handover & { port?: MessagePort }> {
  const top = window.top ?? window;
  return new Promise((resolve, reject) => {
    top.addEventListener('message', function listener({ source, data, ports: [port] }) {
      if (source !== top || data?.pixelpane !== name) return;
      top.removeEventListener('message', listener);
      if (data.error) reject(new Error(data.error));
      else resolve({ ...data, port });
    });
  });
}
