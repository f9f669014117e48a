// Opening and exporting pictures. Plain Node: nothing here needs Electron, a window or a display.
export { writeFileAtomically } from './atomic-file.ts';
export { FileError, isAbort } from './errors.ts';
export { type ExportOptions, exportPicture, exportView, formatOfName, type ViewToExport } from './export.ts';
export { type ExportEnvironment, type ExportRequest, runExport } from './export-command.ts';
export { neighbour } from './folder.ts';
export {
  isSavedViewName,
  MovedPictureError,
  readSavedView,
  SAVED_VIEW_EXTENSION,
  type SavedView,
  writeSavedView,
} from './saved-view.ts';
export { type OpenOptions, type OpenPicture, PictureStore, type PictureStoreOptions } from './store.ts';
export { decodeText, parseTypedJson } from './text.ts';
export { imageToolIn } from './tool.ts';
