import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { root, run, SetupError } from './shell.ts';
import { whenChanged } from './stamp.ts';

/** Relative to the project's root. Its folder holds all that it needs, and can be moved. */
export const IMAGE_TOOL = `dist/imagetool/pixelpane-imagetool${process.platform === 'win32' ? '.exe' : ''}`;

function folderOf(entry: string): string {
  try {
    return path.dirname(createRequire(import.meta.url).resolve(entry));
  } catch {
    throw new SetupError(
      `${path.posix.dirname(entry)} is not installed. Pictures need it, and it exists for Linux with glibc and macOS ` +
        'on x64 and arm64, and for Windows on x64. Install without --omit=optional.',
    );
  }
}

/** Builds the program that decodes and encodes pictures into dist/imagetool, with libvips beside it. */
export function buildImageTool(): Promise<void> {
  const headers = path.dirname(folderOf('@img/sharp-libvips-dev/include'));
  const library = folderOf(`@img/sharp-libvips-${process.platform}-${process.arch}/lib`);
  const versions = path.relative(root, path.join(library, '../versions.json'));
  const inputs = ['native/cmake', 'native/pictures', versions];
  return whenChanged({ name: 'the picture tool', inputs, outputs: [IMAGE_TOOL] }, () => {
    const folder = 'build/imagetool';
    run('cmake', ['-S', 'native/pictures/tool', '-B', folder, `-DVIPS_DEV=${headers}`, `-DVIPS_LIB=${library}`]);
    run('cmake', ['--build', folder, '--config', 'Release', '--parallel', String(availableParallelism())]);
  });
}
