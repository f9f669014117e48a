import type { Addon, NativeAttachment } from '../../common/addon.ts';
import type { SegmentGrant } from '../../common/bridge.ts';
import { MAPPING_ALIGNMENT, segmentBytes } from '../../common/surface-layout.ts';
import { ArenaPool } from './arena-pool.ts';

export interface Attached {
  native: NativeAttachment;
  arena: SharedArrayBuffer;
}

/** The segments that this page has mapped. */
export class Attachments {
  readonly #pool = new ArenaPool();
  readonly #byKey = new Map<string, Attached>();
  #addon?: Addon;

  open(key: string, { addonPath, locator, layout, transport }: SegmentGrant): Attached {
    this.close(key);
    const inPlace = transport === 'shared';
    const { Attachment } = this.#load(addonPath);
    const arena = this.#pool.borrow(segmentBytes(inPlace ? layout : { ...layout, bufferCount: 1 }) + MAPPING_ALIGNMENT);
    try {
      const attached = { native: new Attachment(locator, layout, new Uint8Array(arena), inPlace), arena };
      this.#byKey.set(key, attached);
      return attached;
    } catch (error) {
      this.#pool.giveBack(arena);
      throw error;
    }
  }

  get(key: string): NativeAttachment | undefined {
    return this.#byKey.get(key)?.native;
  }

  close(key: string): void {
    const attached = this.#byKey.get(key);
    if (!attached) return;
    this.#byKey.delete(key);
    attached.native.close();
    this.#pool.giveBack(attached.arena);
  }

  closeAll(): void {
    for (const key of this.#byKey.keys()) this.close(key);
  }

  /** By dlopen and not by require, so that a bundler has nothing to resolve. */
  #load(addonPath: string): Addon {
    if (!this.#addon) {
      const module = { exports: {} };
      process.dlopen(module, addonPath);
      this.#addon = module.exports as Addon;
    }
    return this.#addon;
  }
}
