// pixelpane/react: thin components over pixelpane/canvas, which it also exports.
export * from '../canvas/index.ts';
export { NativeCanvas, type NativeCanvasProps } from './native-canvas.tsx';
export { PixelCanvas, type PixelCanvasProps } from './pixel-canvas.tsx';
