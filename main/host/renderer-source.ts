import type { View } from '../../common/view.ts';
import { libraryFileName, nativePath } from './files.ts';

export interface RendererSource {
  /** The path of a shared library that exports `pixelpane_renderer`. */
  library: string;
  /** Passed to the renderer's `create`. */
  argument?: string;
  /** Overrides parts of the view that the renderer starts with. */
  view?: Partial<View>;
}

export type BuiltInScene = 'tiles' | 'mandelbrot' | 'image';

export function builtInScene(name: BuiltInScene, argument = ''): RendererSource {
  return { library: nativePath(libraryFileName(name)), argument };
}
