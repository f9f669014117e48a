import type { AppBridge } from '../../common/app/protocol.ts';

export const bridge = (window as unknown as { appBridge: AppBridge<File> }).appBridge;

export const { act } = bridge;

/** A shortcut as this platform writes it. */
export const shortcut = (keys: string): string => (bridge.isMac ? `⌘${keys}` : `Ctrl+${keys}`);
