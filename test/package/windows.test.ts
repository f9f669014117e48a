// Nothing here runs on Windows. It shows that the code for Windows compiles without a warning, and links.
import { readFileSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { root, run } from '../../scripts/setup/shell.ts';
import { filesIn } from '../../scripts/setup/stamp.ts';
import { newFolder } from '../support/electron.ts';

const tool = (name) => `x86_64-w64-mingw32-${name}`;
const FLAGS = ['-Wall', '-Wextra', '-Werror'];

const folder = newFolder();
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("the addon and the scenes build with the project's own CMake files", () => {
  const modules = (name) => path.join(root, 'node_modules', name);
  const nodeLibrary = path.join(folder, 'libnode.a');
  run(tool('dlltool'), ['--input-def', modules('node-api-headers/def/node_api.def'), '--output-lib', nodeLibrary]);
  const definitions = {
    CMAKE_SYSTEM_NAME: 'Windows',
    CMAKE_SYSTEM_PROCESSOR: 'AMD64',
    CMAKE_C_COMPILER: tool('gcc-posix'),
    CMAKE_CXX_COMPILER: tool('g++-posix'),
    CMAKE_CXX_FLAGS: FLAGS.join(' '),
    CMAKE_JS_INC: `${modules('node-api-headers/include')};${modules('node-addon-api')}`,
    CMAKE_JS_LIB: nodeLibrary,
    PIXELPANE_OUTPUT: path.join(folder, 'out'),
  };
  run('cmake', ['-B', folder, ...Object.entries(definitions).map(([name, value]) => `-D${name}=${value}`)]);
  run('cmake', ['--build', folder, '--parallel', String(availableParallelism())]);

  const tables = (name) => run(tool('objdump'), ['--private-headers', path.join(folder, 'out', name)]);
  expect(tables('pixelpane.node')).toContain('napi_register_module_v1');
  expect(tables('pixelpane.node')).toContain('CreateFileMappingA');
  for (const scene of ['tiles', 'mandelbrot', 'image']) expect(tables(`${scene}.dll`)).toContain('pixelpane_renderer');
});

test("the picture tool's files for Windows compile", () => {
  const sources = filesIn(['native/pictures/tool']).filter((file) => file.endsWith('_windows.cpp'));
  expect(sources).not.toEqual([]);
  for (const source of sources) {
    const object = path.join(folder, `${path.basename(source)}.obj`);
    const settings = ['-std=c++20', '-O2', '-DNOMINMAX', '-DWIN32_LEAN_AND_MEAN', '-Inative/pictures'];
    run(tool('g++-posix'), [...FLAGS, ...settings, '-c', source, '-o', object]);
    expect(readFileSync(object).readUInt16LE(0)).toBe(0x8664);
  }
});
