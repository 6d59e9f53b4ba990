// The time to convert a 1080p frame in a stream's own buffers, beside ffmpeg's swscale.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { connect } from '@pipewire-ts/client';
import { convertPixels, instructionSets } from '@pipewire-ts/native-core/internal';
import { copyFromRgba } from '@pipewire-ts/spa-node/internal';
import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';
import { ffmpegRoot } from '@pipewire-ts/testing';
import { pinToOneCore, withDaemon } from './lab.js';
import { inTurns, median, percentile, printHead, printRow, summary } from './report.js';

const [width, height, FRAMES, GOAL_MS] = [1920, 1080, 120, 2];
const FFMPEG_NAMES = {
  BGRx: 'bgr0',
  RGBA: 'rgba',
  YUY2: 'yuyv422',
  I420: 'yuv420p',
  NV12: 'nv12',
};
const pixels = randomBytes(4 * width * height);
ffmpegRoot.prepare();
pinToOneCore();

function millisecondsOf(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** The median frame, as ffmpeg's own filter times it. One picture repeats, and stays in the cache. */
function swscale(from, to, flags) {
  const filters = [
    `testsrc2=size=${width}x${height},format=${FFMPEG_NAMES[from]},loop=-1:1`,
    `bench=start,scale=flags=${flags},format=${FFMPEG_NAMES[to]},bench=stop`,
  ];
  const args = `-filter_complex_threads 1 -filter_complex ${filters} -frames ${FRAMES} -f null -`;
  const { stderr } = spawnSync(...ffmpegRoot.command('ffmpeg', args.split(' ')));
  const seconds = String(stderr).match(/(?<=\] t:)[\d.]+/g);
  if (!seconds) throw new Error(`ffmpeg timed nothing: ${stderr}`);
  return 1000 * median(seconds.map(Number));
}

/** The times of `copy` on captured frames, or without it, those of filling the output's frames. */
async function throughStream(daemon, format, copy) {
  const core = await connect({ remote: daemon.remote });
  const out = await openVideoOutput(core, { name: 'source', format, width, height });
  const frames = (await openVideoCapture(core, { target: 'source' }))[Symbol.asyncIterator]();
  const times = [];
  while (times.length < FRAMES) {
    const frame = await out.dequeue();
    const drawing = millisecondsOf(() => copyFromRgba(pixels, frame.info, frame.planes));
    out.queue(frame);
    const { value } = await frames.next();
    times.push(copy ? millisecondsOf(() => copy(value)) : drawing);
  }
  await core.close();
  // The first use of each buffer maps it.
  return times.slice(FRAMES / 5);
}

/** Prints a row for each of `ways`, which are labels and what measures them. */
async function compare(from, to, ways) {
  const [theirs, ...results] = await inTurns(
    5,
    // Which of its two quickest filters wins depends on the formats.
    () => Math.min(swscale(from, to, 'fast_bilinear'), swscale(from, to, 'neighbor')),
    ...Object.values(ways),
  );
  Object.keys(ways).forEach((label, i) => {
    const ours = results[i].map(median);
    printRow(
      label,
      summary(ours),
      percentile(results[i].flat(), 0.95).toFixed(2),
      summary(theirs),
      (median(ours) / median(theirs)).toFixed(2),
      `${GOAL_MS} ms${median(ours) > GOAL_MS ? ', missed' : ''}`,
    );
  });
}

await withDaemon(async (daemon) => {
  printHead('ms for each frame', 'pipewire-ts', '95th percentile', 'swscale', 'Ratio', 'Goal');
  for (const [method, to, into, formats] of [
    ['toRgba', 'RGBA', new Uint8ClampedArray(pixels), ['BGRx', 'YUY2', 'I420', 'NV12']],
    ['toI420', 'I420', new Uint8Array(1.5 * width * height), ['BGRx', 'YUY2', 'NV12']],
  ]) {
    for (const from of formats) {
      const copying = (array) => () => throughStream(daemon, from, (frame) => frame[method](array));
      await compare(from, to, {
        [`${from}, \`${method}()\``]: copying(),
        [`${from}, \`${method}(into)\``]: copying(into),
      });
    }
  }
  for (const to of ['BGRx', 'YUY2', 'I420', 'NV12'])
    await compare('RGBA', to, { [`RGBA into a frame of ${to}`]: () => throughStream(daemon, to) });
});

const PACKINGS = { RGBA: '01230123', YUY2: '0102', I420: '00 1 2', NV12: '00 12' };

function pictureOf(format) {
  const packing = PACKINGS[format];
  const planes = packing.split(' ').map(({ length }) => ({
    data: Buffer.from(pixels),
    stride: (length * width) / 2,
  }));
  return { packing, halfHeight: planes.length > 1, hasAlpha: false, planes };
}

printHead('ms for the kernels alone', ...instructionSets());
for (const other of ['YUY2', 'I420', 'NV12']) {
  for (const [from, to] of [
    [other, 'RGBA'],
    ['RGBA', other],
  ]) {
    // No kernel's time depends on the numbers.
    const matrix = new Array(3).fill([0.3, 0.6, 0.1, 0]);
    const conversion = { width, height, from: pictureOf(from), to: pictureOf(to), matrix };
    const sides = instructionSets().map(
      (set) => () => millisecondsOf(() => convertPixels(conversion, set)),
    );
    const times = await inTurns(FRAMES, ...sides);
    printRow(`${from} to ${to}`, ...times.map((list) => median(list).toPrecision(3)));
  }
}
