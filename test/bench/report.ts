import { median, ratio } from './statistics.ts';

const fps = (run) => run.fps;

/** Each with its bound, and the way from the raw figures to it. */
const TARGETS = {
  fpsOverEmptyCanvas: ['>=', 1, ({ hd }) => ratio(hd.runs.shared, hd.runs.emptyCanvas, fps)],
  handoverOverPort: ['>=', 100, ({ hd }) => ratio(hd.handover.port, hd.handover.shared)],
  sandboxedOverShared: ['>=', 0.95, ({ sandbox: { runs } }) => ratio(runs.sandboxed, runs.shared, fps)],
  isolatedOverInProcess: ['>=', 0.95, ({ isolation }) => ratio(isolation.isolated, isolation.inProcess, fps)],
  panOverRedraw: ['<=', 0.4, ({ uhd }) => ratio(uhd.runs.strips, uhd.runs.shared, ({ cpu }) => cpu.main + cpu.page)],
  screen4kOverDisplay: ['>=', 0.9, ({ uhd }) => ratio(uhd.reusing.screen, uhd.reusing.display)],
  bgraOverRgba: [
    '<=',
    1.25,
    ({ hd: { runs } }) =>
      Math.max(
        ...[runs.BYTE_BGRA_PRE, runs.INT_ARGB_PRE].map((each) => ratio(each, runs.shared, (run) => run.present)),
      ),
  ],
  startOverEmptyElectron: ['<=', 1.25, ({ start }) => ratio(start.pixelpane, start.empty)],
  tilesOverMemset: ['<=', 1.2, ({ tiles }) => ratio(tiles.tiles, tiles.memset)],
  simdOverScalar: ['>=', 3, ({ mandelbrot }) => ratio(mandelbrot.scalar, mandelbrot.vector)],
  threadsOverOne: ['>=', 1.7, ({ mandelbrot }) => ratio(mandelbrot.vector, mandelbrot.twoThreads)],
  imageFpsOverTiles: ['>=', 0.85, ({ picture }) => ratio(picture.panning.image, picture.panning.tiles, fps)],
  openOverThumbnail: [
    '<=',
    1,
    ({ picture: { opening } }) => ratio(opening.pixelpane, opening.vipsthumbnail, (run) => run.firstView),
  ],
  slideOverLaunch: ['<=', 1.5, ({ slide: { starts } }) => ratio(starts.large, starts.bare, (run) => run.time)],
  slideOverTenth: ['<=', 1.1, ({ slide: { starts } }) => ratio(starts.large, starts.small, (run) => run.time)],
  slideOverOpenSlide: ['<=', 1, ({ slide: { jumps } }) => ratio(jumps.pixelpane, jumps.openslide)],
  pngTopOverThumbnail: [
    '<=',
    0.35,
    ({ png }) =>
      ratio(
        png.pixelpane.map((run) => run.top),
        png.vipsthumbnail,
      ),
  ],
  pngOverThumbnail: [
    '<=',
    1.2,
    ({ png }) =>
      ratio(
        png.pixelpane.map((run) => run.whole),
        png.vipsthumbnail,
      ),
  ],
};

export const ratiosOf = (figures) =>
  Object.fromEntries(Object.entries(TARGETS).map(([key, [, , find]]) => [key, find(figures)]));

const show = (value) =>
  typeof value === 'string' ? value : Number.isFinite(value) ? String(Number(value.toPrecision(3))) : '';

function table(rows) {
  const cells = rows.map((row) => row.map(show));
  const widths = cells[0].map((_, i) => Math.max(...cells.map((row) => row[i]?.length ?? 0)));
  const line = (row) => row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join('  ');
  return cells.map((row) => line(row).trimEnd()).join('\n');
}

function frameRows(prefix, runsByName) {
  return Object.entries(runsByName).map(([name, runs]) => [
    `${prefix} ${name}`,
    ...['fps', 'render', 'handover', 'present', 'latency', 'latency99'].map((key) =>
      median(runs.map((run) => run[key])),
    ),
    ...['main', 'page', 'compositor'].map((role) => median(runs.map((run) => run.cpu?.[role]))),
  ]);
}

const sizeRows = (name, { handover, screen, reusing, longestStall }) => [
  [`${name} handover of a lone frame on shared, ms`, median(handover.shared)],
  [`${name} handover of a lone frame on port, ms`, median(handover.port)],
  [`${name} changes of the X server's screen, a second`, screen.fps],
  [`${name} the same with strips`, median(reusing.screen)],
  [`${name} input to screen, median ms`, screen.inputToScreen.median],
  [`${name} input to screen, 99th percentile ms`, screen.inputToScreen.p99],
  [`${name} longest stall of main, ms`, longestStall.main],
  [`${name} longest stall of the page, ms`, longestStall.page],
];

export function report(figures) {
  const { machine, hd, uhd, wholeApp, dirty, tiles, mandelbrot, picture, gigapixel } = figures;
  const { start, sandbox, isolation, animations, slide, png } = figures;
  const ratios = Object.entries(ratiosOf(figures)).map(([key, value]) => {
    const [relation, bound] = TARGETS[key];
    return [
      key,
      value,
      `${relation} ${bound}`,
      (relation === '>=' ? value >= bound : value <= bound) ? 'met' : 'MISSED',
    ];
  });
  const medians = (prefix, runsByName) =>
    Object.entries(runsByName).map(([name, runs]) => [`${prefix}: ${name}, ms`, median(runs)]);
  const opened = (runs, key) => median(runs.map((run) => run[key]));
  return [
    Object.values(machine).join(', '),
    table([['Ratio', 'measured', 'target', ''], ...ratios]),
    table([
      ['A frame, in ms', 'fps', 'render', 'handover', 'present', 'latency', '99th', 'CPU main', 'page', 'compositor'],
      ...frameRows('1080p', hd.runs),
      ...frameRows('2160p', uhd.runs),
      ...frameRows('1080p', sandbox.runs),
      ...frameRows('1080p', isolation),
      ...frameRows('translucent', animations.translucent),
      ...frameRows('I420 video on', animations.video),
      ...frameRows('whole app', wholeApp),
      ...frameRows('beside a picture:', picture.panning),
      ...frameRows('redrawing', dirty),
    ]),
    table([
      ...sizeRows('1080p', hd),
      ...sizeRows('2160p', uhd),
      ...medians('Filling 1080p', tiles),
      ...medians('Mandelbrot', mandelbrot),
      ...medians('Process start to first paint', start),
      ['Sandboxed for 30 s: frames a second', sandbox.long.fps],
      ['Sandboxed for 30 s: written to disk, MB a minute', sandbox.long.megabytesAMinute],
      ['150 MP: first view, ms', opened(picture.opening.pixelpane, 'firstView')],
      ['150 MP: vipsthumbnail, ms', opened(picture.opening.vipsthumbnail, 'firstView')],
      ['150 MP: all detail, ms', opened(picture.opening.pixelpane, 'detail')],
      ['150 MP: second opening, ms', picture.reopening.firstView],
      ['150 MP: process start to first view, ms', picture.fromProcessStart],
      ['150 MP: memory above the tile scene (at most 300), MB', picture.memory],
      ...medians('Slide, a new place sharp', slide.jumps),
      ['Slide: process start to its last corner, ms', opened(slide.starts.large, 'time')],
      ['Slide: written (under 100), MB', opened(slide.starts.large, 'megabytes')],
      ['Slide of 1,350 MP: memory above the tile scene, MB', slide.memory.large],
      ['Slide of 135 MP: memory above the tile scene, MB', slide.memory.small],
      ...['top', 'whole', 'detail'].map((key) => [`150 MP PNG: ${key}, ms`, opened(png.pixelpane, key)]),
      ['150 MP PNG: vipsthumbnail, ms', median(png.vipsthumbnail)],
      ...(gigapixel ? [['1,500 MP: memory above the tile scene (at most 600), MB', gigapixel.memory]] : []),
    ]),
  ].join('\n\n');
}
