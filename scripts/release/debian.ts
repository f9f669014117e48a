// Made with Debian's own tools: electron-builder would fetch fpm from GitHub, and has a fixed list of dependencies.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import manifest from '../../package.json';
import { root, run } from '../setup/shell.ts';
import { filesIn } from '../setup/stamp.ts';
import { LEGAL } from './app.ts';
import { NOTICES_FILE } from './notices.ts';

/** dpkg-shlibdeps expects a package's tree at debian/NAME. */
const WORK = 'build/deb';
const TREE = `${WORK}/debian/pixelpane`;
const HOME = 'opt/pixelpane';

const ICON_SIZES = [16, 24, 32, 48, 64, 128, 256, 512];

/** The absolute path of a file in the package, whose folder then exists. */
function place(file: string): string {
  const target = path.join(root, TREE, file);
  mkdirSync(path.dirname(target), { recursive: true });
  return target;
}

function addDesktopFiles(): void {
  const asset = (name: string): string => path.join(root, 'assets', name);
  const icon = (size: string, type: string): string => place(`usr/share/icons/hicolor/${size}/apps/pixelpane.${type}`);
  copyFileSync(asset('linux/pixelpane.desktop'), place('usr/share/applications/pixelpane.desktop'));
  copyFileSync(asset('linux/mime.xml'), place('usr/share/mime/packages/pixelpane.xml'));
  copyFileSync(asset('icon.svg'), icon('scalable', 'svg'));
  for (const size of ICON_SIZES) {
    run('rsvg-convert', [`--width=${size}`, `--output=${icon(`${size}x${size}`, 'png')}`, asset('icon.svg')]);
  }
}

/** What the binaries link, with the versions that their symbols need. */
function dependencies(): string {
  const binaries = filesIn([path.join(TREE, HOME)])
    .filter(
      (file) => /(\.node|\.so[.\d]*|\/[^./]+)$/.test(file) && !file.includes('/bin/') && !file.endsWith('/version'),
    )
    .map((file) => path.join(root, file));
  writeFileSync(path.join(root, WORK, 'debian/control'), 'Source: pixelpane\n');
  return run('dpkg-shlibdeps', ['-O', ...binaries], { cwd: path.join(root, WORK) })
    .replace('shlibs:Depends=', '')
    .trim();
}

function control(isTestBuild: boolean): string {
  const fields = {
    Package: 'pixelpane',
    // A tilde sorts before the release, so the release replaces these.
    Version: manifest.version.replace('-', '~') + (isTestBuild ? '~test' : ''),
    Architecture: run('dpkg', ['--print-architecture']).trim(),
    Maintainer: `${manifest.author} <maintainers@pixelpane.invalid>`,
    'Installed-Size': Number.parseInt(run('du', ['-sk', '--apparent-size', TREE]), 10),
    Depends: dependencies(),
    Recommends: 'fonts-dejavu-core, libegl1, libgl1, libvips42 | libvips42t64, xdg-utils',
    Section: 'graphics',
    Priority: 'optional',
    Description: [
      `viewer for huge pictures${isTestBuild ? ' (test build)' : ''}`,
      ' Pixelpane pans, zooms and rotates photographs, scans, maps and slides,',
      ' and exports them from its window or from the command line.',
    ].join('\n'),
  };
  return Object.entries(fields)
    .map(([name, value]) => `${name}: ${value}\n`)
    .join('');
}

/** It has no maintainer scripts: the desktop's own dpkg triggers pick up the entry, the icons and the file type. */
export function buildDeb(app: string, output: string, options: { isTestBuild: boolean; level: number }): void {
  rmSync(path.join(root, WORK), { recursive: true, force: true });
  run('cp', ['--archive', app, place(HOME)]);
  symlinkSync(`/${HOME}/bin/pixelpane`, place('usr/bin/pixelpane'));
  addDesktopFiles();
  const legal = ['LICENSE.txt', NOTICES_FILE].map((name) => readFileSync(path.join(LEGAL, name), 'utf8'));
  writeFileSync(place('usr/share/doc/pixelpane/copyright'), legal.join('\n'));
  const controlFile = place('DEBIAN/control'); // By this folder, dpkg-shlibdeps knows the package's own libraries.
  writeFileSync(controlFile, control(options.isTestBuild));
  run('chmod', ['--recursive', 'u=rwX,go=rX', TREE]);
  // Chromium turns to this helper where users may not make namespaces, as on Ubuntu 24.04.
  chmodSync(place(`${HOME}/chrome-sandbox`), 0o4755);
  run('dpkg-deb', ['--root-owner-group', '-Zxz', `-z${options.level}`, '--build', TREE, output]);
  rmSync(path.join(root, WORK), { recursive: true });
}
