import { availableParallelism } from 'node:os';
import { runTool } from './shell.ts';
import { whenChanged } from './stamp.ts';

/** Builds the addon and the built-in scenes into dist/native. */
export function buildNative(): Promise<void> {
  const inputs = [
    'CMakeLists.txt',
    ...['cmake', 'include', 'core', 'addon', 'runner', 'scenes', 'pictures/pyramid'].map((name) => `native/${name}`),
  ];
  return whenChanged({ name: 'the addon', inputs, outputs: ['dist/native/pixelpane.node'] }, () =>
    runTool('cmake-js', 'cmake-js', ['build', '--out', 'build/addon', '--parallel', String(availableParallelism())]),
  );
}
