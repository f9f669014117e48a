import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import path from 'node:path';
import { builtInScene, type RendererSource } from 'pixelpane/main';
import type { PictureInfo } from '../../common/app/picture.ts';
import type { PictureStoreOptions } from './store.ts';
import { runTool } from './tool.ts';

export interface PlayedFrame {
  page: number;
  /** A scene that starts on this frame. */
  source: RendererSource;
  /** What to send it, under the name "show", to bring it to this frame from an earlier one. */
  slot: string;
}

/** Calls `onFrame` when each frame is due, from `page` on. Resolves if the animation has an end. */
export async function playAnimation(
  { toolPath, cacheDir }: PictureStoreOptions,
  { path: input, page, width, height }: PictureInfo,
  signal: AbortSignal,
  onFrame: (frame: PlayedFrame) => void,
): Promise<void> {
  const slots = path.join(cacheDir, `${randomBytes(8).toString('hex')}.frames`);
  try {
    await runTool(toolPath, {
      command: 'play',
      fields: { input, page, slots },
      signal,
      onEvent(event) {
        if (event.event !== 'frame' || signal.aborted) return;
        const source = builtInScene('animation', `${width} ${height} ${event.slot} ${slots}`);
        onFrame({ page: event.page, source, slot: String(event.slot) });
      },
    });
  } finally {
    await rm(slots, { force: true }).catch(() => {});
  }
}
