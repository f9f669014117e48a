import { availableParallelism } from 'node:os';
import { run } from './shell.ts';
import { whenChanged } from './stamp.ts';

export interface CMakeOptions {
  /** Folders besides its own that the project compiles. */
  inputs?: string[];
  definitions?: Record<string, string>;
}

/** Builds a CMake project that has nothing to do with Node. Paths are relative to the project's root. */
export function buildCMakeProject(
  name: string,
  source: string,
  output: string,
  options: CMakeOptions = {},
): Promise<void> {
  const { inputs = [], definitions = {} } = options;
  const flags = Object.entries({ CMAKE_BUILD_TYPE: 'Release', ...definitions }).map(
    ([key, value]) => `-D${key}=${value}`,
  );
  const own = source === '.' ? 'CMakeLists.txt' : source;
  return whenChanged({ name, inputs: [own, 'native/cmake', 'native/include', ...inputs], outputs: [output] }, () => {
    run('cmake', ['-S', source, '-B', output, ...flags]);
    run('cmake', ['--build', output, '--config', 'Release', '--parallel', String(availableParallelism())]);
  });
}
