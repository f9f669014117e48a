import { loadAddon } from '../files.ts';
import { type Channel, decode, encode, type LoopEvent } from './packets.ts';

/** A render loop on a thread of this process. */
export function runInProcess(library: string, argument: string, receive: (event: LoopEvent) => void): Channel {
  const loop = new (loadAddon().Loop)(library, argument, (...packet) => {
    const event = decode(packet);
    if (event.kind === 'stopped') loop.close();
    receive(event);
  });
  return {
    send: (order) => loop.order(...encode(order), order.surface?.native),
    keepAlive: (keep) => loop.keepAlive(keep),
    abandon: () => {}, // A thread cannot be killed, so it is left behind.
  };
}
