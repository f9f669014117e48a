import { FuseV1Options, FuseVersion, flipFuses } from '@electron/fuses';

/** Gives a repackaged Electron the stock settings that starting an app and attaching a debugger need. */
export async function restoreStockFuses(executable: string): Promise<void> {
  await flipFuses(executable, {
    version: FuseVersion.V1,
    [FuseV1Options.LoadBrowserProcessSpecificV8Snapshot]: false,
    [FuseV1Options.EnableNodeCliInspectArguments]: true,
  });
}
