// pixelpane/main. Importing it does not load Electron, so NativeRenderer works in plain Node too.
export type { CanvasMetrics } from '../../common/commands.ts';
export type { Frame } from '../../common/control-block.ts';
export type { Point, Rect, Size } from '../../common/geometry.ts';
export { PIXEL_FORMATS, type PixelFormat } from '../../common/pixel-format.ts';
export type { RendererInfo } from '../../common/renderer-info.ts';
export { type BufferCount, MAX_SIDE } from '../../common/surface-layout.ts';
export type { View } from '../../common/view.ts';
export type { Framing } from './camera.ts';
export { CanvasHost, type CanvasHostOptions } from './canvas-host.ts';
export type { HostedCanvas } from './canvas-server.ts';
export { copyRuntimeFiles, libraryFileName, unpackedPath } from './files.ts';
export { type FrameDescription, FrameStream } from './frame-stream.ts';
export { NativeRenderer } from './native-renderer.ts';
export { ISOLATION_HEADERS, type PageOptions, servePages, webPreferences } from './pages.ts';
export {
  type BuiltInScene,
  builtInScene,
  type Isolation,
  type RendererHandle,
  type RendererSource,
} from './renderer-source.ts';
