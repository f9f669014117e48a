import type { SegmentGrant } from '../../../common/bridge.ts';
import { addonPath } from '../files.ts';
import type { Surface } from '../surface.ts';
import type { FrameSender } from './sender.ts';

export function grantSegment(transport: SegmentGrant['transport'], { native, layout }: Surface): SegmentGrant {
  return { transport, addonPath: addonPath(), locator: native.locator(), layout };
}

/** The page maps the segment, and is the swap chain's consumer. */
export const sharedSender = (): FrameSender => ({ grant: (surface) => grantSegment('shared', surface) });
