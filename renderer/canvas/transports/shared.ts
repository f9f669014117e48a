import { ControlBlock, isSound } from '../../../common/control-block.ts';
import { rectOf } from '../../../common/geometry.ts';
import type { SurfaceOffer } from '../../../common/protocol.ts';
import { MAPPING_ALIGNMENT } from '../../../common/surface-layout.ts';
import { handover } from '../bridge.ts';
import { type OpenReceiver, type ReceiverContext, wrapPixels } from './receiver.ts';

interface AttachedSegment {
  memory: SharedArrayBuffer;
  byteOffset: number;
  control: ControlBlock;
  detach(): void;
}

/** Has the preload tie a surface to memory that the page can read, and proves that it has. */
export async function attachSegment(
  { generation, nonce }: SurfaceOffer,
  context: ReceiverContext,
): Promise<AttachedSegment> {
  const { bridge, id } = context;
  const detach = (): void => bridge.detach(id, generation);
  const answer = handover(`surface ${id} ${generation}`);
  bridge.attach(id, generation);
  try {
    const { memory, byteOffset = 0 } = await answer;
    const control = memory && new ControlBlock(memory, byteOffset, () => context.acknowledge(generation));
    if (!memory || control?.nonce !== nonce) throw new Error('the page could not read what the main process wrote');
    return { memory, byteOffset, control, detach };
  } catch (error) {
    detach();
    throw error;
  }
}

/** Reads the renderer's own buffers, which are one tall PixelBuffer. A frame is a move of the viewport. */
export const openShared: OpenReceiver = async (offer, context) => {
  const { memory, byteOffset, control, detach } = await attachSegment(offer, context);
  const { width, height, bufferCount } = offer.layout;
  const pixels = wrapPixels(
    { width, height: height * bufferCount },
    memory,
    byteOffset + MAPPING_ALIGNMENT,
    offer.pixelFormat,
  );
  return {
    offer,
    get hasFrame() {
      return control.hasFrame;
    },
    receive: () => undefined,
    take() {
      const frame = control.take();
      if (!frame || !isSound(frame, offer.layout)) return undefined;
      return { frame, pixels, viewport: { ...rectOf(frame), y: frame.buffer * height } };
    },
    finish() {
      if (bufferCount === 1) control.release();
    },
    close: detach,
  };
};
