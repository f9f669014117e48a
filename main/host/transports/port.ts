import { packedBytes } from '../../../common/pixel-format.ts';
import type { FrameSender } from './sender.ts';

/** The parts go in the message. */
export function portSender(): FrameSender {
  let pixels = new Uint8Array();
  return {
    load(parcel, surface) {
      // A message takes all of a view's buffer along, so only one of the same length can be used again.
      if (pixels.length !== packedBytes(parcel.parts)) pixels = new Uint8Array(packedBytes(parcel.parts));
      return { ...parcel, pixels: surface.pack(parcel.frame.buffer, parcel.parts, pixels) };
    },
  };
}
