// Opening and exporting pictures. Plain Node: nothing here needs Electron, a window or a display.
export { copyAtomically, writeFileAtomically } from './atomic-file.ts';
export { contrastSchema } from './contrast.ts';
export { isUnpacked } from './embedded.ts';
export { FileError, IncompleteError, isAbort } from './errors.ts';
export {
  type ExportOptions,
  exportPages,
  exportPicture,
  exportView,
  formatOfName,
  type LeftOut,
  namesOfPages,
  previewExport,
} from './export.ts';
export { type ExportEnvironment, runExport } from './export-command.ts';
export type { ExportRequest } from './export-request.ts';
export { neighbour } from './folder.ts';
export type { OpenPicture } from './open-picture.ts';
export { type PlayedFrame, playAnimation } from './playback.ts';
export type { ViewToExport } from './recording.ts';
export { partOf, savedViewOf, viewOf } from './saved-picture.ts';
export {
  extractPicture,
  isSavedViewName,
  MovedPictureError,
  readSavedView,
  SAVED_VIEW_EXTENSION,
  type SavedView,
  writeSavedView,
} from './saved-view.ts';
export { type OpenOptions, PictureStore, type PictureStoreOptions } from './store.ts';
export { decodeText, parseTypedJson } from './text.ts';
export { imageToolIn } from './tool.ts';
