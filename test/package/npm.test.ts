import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { electronArguments, ensureElectron } from '../../scripts/setup/electron.ts';
import { root, run } from '../../scripts/setup/shell.ts';
import { newFolder } from '../support/electron.ts';
import { expectExports, expectPanning, expectPicture, openWindow, runToEnd, start, transportOf } from './support.ts';

const scratch = newFolder();
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** As in a user's shell, without what `npm run` adds about this checkout. */
const shell = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|INIT_CWD$|NODE_ENV$)/.test(name))),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
};

/** An empty project, whose user has never run Pixelpane. */
function newProject(name, extra = {}) {
  const cwd = path.join(scratch, name, 'my project');
  mkdirSync(cwd, { recursive: true });
  writeFileSync(path.join(cwd, 'package.json'), '{}');
  const [cache, data] = ['cache', 'data'].map((folder) => path.join(scratch, name, folder));
  const options = { cwd, env: { ...shell, XDG_CACHE_HOME: cache, PIXELPANE_DATA_DIR: data, ...extra } };
  return {
    command: ['npx', '--no', '--', 'pixelpane'],
    options,
    npm: (...args) => run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], options),
    installed: (file) => path.join(cwd, 'node_modules/pixelpane', file),
  };
}

const filesBelow = (folder) => readdirSync(folder, { recursive: true });
const libvipsIn = ({ options }) => filesBelow(options.cwd).filter((file) => /libvips[^/]*\.so|@img/.test(file));

/** The library from plain Node. */
function useLibrary({ options }) {
  const code = `import { NativeRenderer, builtInScene } from 'pixelpane/main';
    const renderer = new NativeRenderer(builtInScene('tiles'));
    await renderer.init();
    await renderer.dispose();`;
  return spawnSync(process.execPath, ['--input-type=module', '--eval', code], { ...options, encoding: 'utf8' });
}

async function expectExample(name, source) {
  const project = newProject(name);
  const { cwd } = project.options;
  const filter = (file) => !/(build|node_modules)$/.test(file);
  cpSync(path.join(root, 'examples/minimal'), cwd, { recursive: true, filter });
  project.npm('install', source);
  project.npm('run', 'build');
  run('npx', ['--no', '--', 'tsc', '--skipLibCheck', 'false'], project.options);
  expect(libvipsIn(project)).toEqual([]);

  const command = [(await ensureElectron()).executable, ...electronArguments(cwd, [`--user-data-dir=${cwd}/data`])];
  const window = await start({ ...project, command }, 'Rings');
  await expect.poll(() => window.pixel(400, 300)).toEqual([0x22, 0x66, 0xff, 255]);
  expect(transportOf(window)).toBe('shared');
}

describe('from npm pack', () => {
  let tarball;
  let app;
  let withElectron;

  beforeAll(async () => {
    const [{ filename }] = JSON.parse(run('npm', ['pack', '--json', '--pack-destination', scratch], { env: shell }));
    tarball = path.join(scratch, filename);
    app = newProject('packed');
    app.npm('install', '--ignore-scripts', tarball);
    withElectron = { PIXELPANE_ELECTRON: (await ensureElectron()).executable };
  });

  test('it brings the library, and no Electron, React, tests or source maps', () => {
    expect(useLibrary(app)).toMatchObject({ status: 0, stderr: '' });
    expect(['../electron', '../react', 'test'].filter((name) => existsSync(app.installed(name)))).toEqual([]);
    expect(filesBelow(app.installed('dist')).filter((file) => file.endsWith('.map'))).toEqual([]);
    expect(readFileSync(app.installed('dist/THIRD-PARTY-NOTICES.txt'), 'utf8')).toContain('react-dom');
  });

  test('the first run fetches what is missing, compiles nothing, and leaves libvips outside the project', () => {
    const { status, stderr } = runToEnd(app, '--version');
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('fetching @img/sharp-libvips') });
    expect(stderr).not.toContain('compiling');
    expect(libvipsIn(app)).toEqual([]);
  });

  test('npx pixelpane opens the app', async () => {
    const window = await openWindow(app);
    await expectPanning(window);
    expect(transportOf(window)).toBe('shared');
  });

  test("it exports, with paths from the user's folder", () => {
    const cwd = path.join(app.options.cwd, 'pictures');
    mkdirSync(cwd);
    expectExports({ ...app, options: { ...app.options, cwd } });
  });

  test('the minimal example builds and shows its frame', () => expectExample('packed-example', tarball));

  test('a libvips with another hash is refused', () => {
    const project = newProject('other-hash', withElectron);
    project.npm('install', tarball);
    const pins = project.installed('dist/bin/libvips.json');
    writeFileSync(pins, readFileSync(pins, 'utf8').replaceAll('sha512-', 'sha512-A'));
    expect(runToEnd(project, '--version')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('has the hash'),
    });
  });

  test("with another system's addon, the library says what to do, and that works", () => {
    const project = newProject('other-system');
    project.npm('install', '--ignore-scripts', tarball);
    const addon = project.installed('dist/native/pixelpane.node');
    const bytes = readFileSync(addon);
    bytes.writeUInt16LE(22, 18); // The ELF header now says that it is for IBM Z.
    writeFileSync(addon, bytes);
    expect(useLibrary(project).stderr).toContain('Run "npx pixelpane-rebuild"');

    const withoutTools = { ...project.options, env: { PATH: scratch }, encoding: 'utf8' };
    const refusal = spawnSync(process.execPath, [project.installed('dist/bin/pixelpane-rebuild.js')], withoutTools);
    expect(refusal).toMatchObject({ status: 1, stderr: expect.stringContaining('needs CMake and a C++20 compiler') });

    run('npx', ['--no', 'pixelpane-rebuild'], project.options);
    expect(useLibrary(project)).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('from a git URL', () => {
  let url;
  let app;

  beforeAll(async () => {
    // Of the files as they are, committed or not.
    const repository = path.join(scratch, 'pixelpane.git');
    const author = ['-c', 'user.name=Test', '-c', 'user.email=test@pixelpane.invalid'];
    const git = (...args) => run('git', [...author, `--git-dir=${repository}`, `--work-tree=${root}`, ...args]);
    run('git', ['init', '--bare', repository]);
    git('add', '--all');
    git('commit', '--message', 'Snapshot');
    url = `git+file://${repository}`;
    app = newProject('cloned', { PIXELPANE_ELECTRON: (await ensureElectron()).executable });
    app.npm('install', url);
  });

  test('the first run compiles the picture tool, and leaves libvips outside the project', () => {
    const stderr = expect.stringMatching(/the picture tool is not prebuilt.*compiling/);
    expect(runToEnd(app, '--version')).toMatchObject({ status: 0, stderr });
    expect(libvipsIn(app)).toEqual([]);
  });

  test('npx pixelpane opens a picture', () => expectPicture(app));

  test('the minimal example builds and shows its frame', () => expectExample('cloned-example', url));
});
