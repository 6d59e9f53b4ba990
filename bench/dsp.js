// Compares our conversion, mixing and resampling with PipeWire's, in speed and in quality.
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import {
  convert,
  createConverter,
  DEFAULT_QUALITY,
  ENCODING_BYTES,
  instructionSets,
} from '@pipewire-ts/native-core/internal';
import { fitSine, sine } from '@pipewire-ts/testing';
import { folder, release } from './lab.js';
import { inTurns, printComparison, printComparisonHead, printHead, printRow } from './report.js';

// Most desktops have AVX2 and no AVX-512, so by default both are timed, and AVX2 comes first.
const vectorSets = instructionSets().length > 1 ? instructionSets().slice(1) : instructionSets();
const { kernels: sets } = parseArgs({
  options: { kernels: { type: 'string', multiple: true, default: vectorSets } },
}).values;
if (!sets.every((set) => instructionSets().includes(set))) {
  throw new Error(`--kernels must be one of ${instructionSets().join(', ')}`);
}
const [oursProgram, peerProgram, cpuClock] = ['ours', 'peer', 'clock.so'].map((name) =>
  join(folder, name),
);

function compile() {
  const native = join(import.meta.dirname, '../packages/native-core/native');
  const sources = readdirSync(join(native, 'dsp')).filter((name) =>
    /(?<!_binding)\.cc$/.test(name),
  );
  // The addon's flags, as far as they bear on speed.
  const flags = [
    '-std=gnu++20',
    '-O3',
    '-fPIC',
    '-fno-omit-frame-pointer',
    '-fno-math-errno',
    '-fno-trapping-math',
  ];
  execFileSync('c++', [
    ...[...flags, '-I', native, '-o', oursProgram, join(import.meta.dirname, 'dsp-ours.cc')],
    ...sources.map((name) => join(native, 'dsp', name)),
  ]);
  release.compile(join(import.meta.dirname, 'dsp-peer.c'), peerProgram);
  execFileSync('cc', [
    '-shared',
    '-fPIC',
    '-o',
    cpuClock,
    join(import.meta.dirname, 'dsp-clock.c'),
  ]);
}

function runPinned(program, args, env = {}) {
  const result = spawnSync('taskset', ['-c', availableParallelism() - 1, program, ...args], {
    encoding: 'utf8',
    env: { PATH: process.env.PATH, ...env, SPA_PLUGIN_DIR: join(release.libraries, 'spa-0.2') },
  });
  if (result.status !== 0) throw result.error ?? new Error(`${program} failed: ${result.stderr}`);
  return result;
}

// From here on, a measurement is a function that gives nanoseconds for each frame of output.
// Ours take the name of the kernels.

const ours =
  (...args) =>
  (set) =>
    Number(runPinned(oursProgram, [instructionSets().indexOf(set), ...args]).stdout);

function ourConverter({
  frames,
  outFrames = frames,
  playback = 1,
  format = 'F32',
  channels = 2,
  graphChannels = channels,
  from = 48000,
  to = from,
  speed = 1,
  matrix = [],
}) {
  const encoding = Object.keys(ENCODING_BYTES).indexOf(format);
  return ours(
    frames,
    outFrames,
    playback,
    encoding,
    channels,
    from,
    graphChannels,
    to,
    DEFAULT_QUALITY,
    speed,
    ...matrix,
  );
}

/** One run of an upstream benchmark times many rows. Each round starts with none kept. */
const upstreamRuns = new Map();

/** The fastest of the lines that match, in the output of one of upstream's benchmarks. */
const upstreamKernel = (program, pattern, frames) => () => {
  const command = release.command(release.testProgram(program), []);
  if (!upstreamRuns.has(program))
    upstreamRuns.set(program, runPinned(...command, { LD_PRELOAD: cpuClock }).stderr.split('\n'));
  const rates = upstreamRuns
    .get(program)
    .filter((line) => new RegExp(pattern).test(line))
    .map((line) => parseInt(line));
  if (rates.length === 0) throw new Error(`${program} printed nothing like ${pattern}`);
  return 1e9 / Math.max(...rates) / frames;
};

function formatRow(format, channels, playback) {
  const frames = Math.ceil(4096 / channels);
  const test = playback ? `${format.toLowerCase()}_f32d` : `f32d_${format.toLowerCase()}`;
  const pattern = `test_${test}(_\\d)? .* samples ${frames}, channels ${channels}$`;
  return [
    `${playback ? `${format} to planes` : `planes to ${format}`}, ${channels} channels`,
    ourConverter({ frames, playback, format, channels }),
    upstreamKernel('audioconvert/benchmark-fmt-ops', pattern, frames),
  ];
}

const rateLabel = (from, to) => `${from / 1000} to ${to / 1000} kHz`;

function resampleRow(from, to) {
  const pattern = `${from}->${to} samples 4096,`;
  return [
    rateLabel(from, to),
    ourConverter({ frames: 4096, from, to }),
    upstreamKernel('audioconvert/benchmark-resample', pattern, 4096 * Math.min(1, to / from)),
  ];
}

function nodeRow(label, options) {
  const { channels = 2, from = 48000, to = from, speed = 1 } = options;
  const [frames, outFrames] = [from === to && speed === 1 ? 1024 : 8192, 1024];
  const args = [frames, channels, from, outFrames, 2, to, speed];
  return [
    label,
    ourConverter({ ...options, frames, outFrames, graphChannels: 2 }),
    () => Number(runPinned(...release.command(peerProgram, args)).stdout),
  ];
}

async function printSpeeds(title, rows) {
  const sides = rows.flatMap(([, our, peer]) => [peer, ...sets.map((set) => () => our(set))]);
  const [, ...results] = await inTurns(9, () => upstreamRuns.clear(), ...sides);
  for (const [i, set] of sets.entries()) {
    printComparisonHead(`${title}, with ${set}`);
    for (const [row, [label]] of rows.entries()) {
      const [peer, ...our] = results.slice(row * (sets.length + 1));
      printComparison(`${label}, ${set}`, our[i], peer, /kHz/.test(label) ? 1 / 1.5 : 1);
    }
  }
}

const resampleOurs = (instructionSet) => (input, from, to) => {
  const options = {
    direction: 'playback',
    format: 'F32',
    streamChannels: 1,
    graphChannels: 1,
    streamRate: from,
    graphRate: to,
    instructionSet,
  };
  return new Float32Array(convert(createConverter(options), input));
};

/** Through Sun's .au format, which has a short header and, unlike sox, keeps every bit of a float. */
function resampleUpstream(input, from, to) {
  const [source, result] = [join(folder, 'in.au'), join(folder, 'out.wav')];
  const header = Uint32Array.of(0x2e736e64, 24, input.byteLength, 6, from, 1);
  writeFileSync(
    source,
    Buffer.concat([header, input].map(({ buffer }) => Buffer.from(buffer))).swap32(),
  );
  runPinned(...release.command('spa-resample', ['-r', to, source, result]));
  const wav = readFileSync(result);
  return new Float32Array(new Uint8Array(wav.subarray(wav.indexOf('data') + 8)).buffer);
}

function printQuality(pairs) {
  printHead('Rates', 'Resampler', 'Worst SINAD', 'Loss at the edge', 'Worst alias');
  for (const [from, to] of pairs) {
    for (const [name, resample] of [
      ...sets.map((set) => [`pipewire-ts, ${set}`, resampleOurs(set)]),
      ['PipeWire', resampleUpstream],
    ]) {
      const tone = (frequency) =>
        resample(sine(frequency, from, from / 2), from, to).subarray(500, -500);
      const level = (amplitude) => 20 * Math.log10(amplitude / 0.5);
      const scale = Math.min(from, to) / 44100;
      const fits = [1000, 10000, 19000].map((hertz) =>
        fitSine(tone(hertz * scale), hertz * scale, to),
      );
      const above = [1.002, 1.02, 1.05, 1.08]
        .map((part) => (part * to) / 2)
        .filter((hertz) => hertz < from / 2);
      const aliases = above.map((hertz) => level(Math.max(...tone(hertz).map(Math.abs))));
      printRow(
        rateLabel(from, to),
        name,
        `${Math.min(...fits.map(({ sinad }) => sinad)).toFixed(1)} dB`,
        `${(-level(fits[2].amplitude)).toFixed(2)} dB`,
        aliases.length > 0 ? `${Math.max(...aliases).toFixed(0)} dB` : '',
      );
    }
  }
}

compile();
const RATES = [
  [44100, 48000],
  [48000, 44100],
  [48000, 16000],
];
const h = Math.SQRT1_2;
await printSpeeds('ns for each frame, beside bare kernels', [
  ...['S16', 'S24', 'S32'].flatMap((format) =>
    [2, 6].flatMap((channels) => [1, 0].map((playback) => formatRow(format, channels, playback))),
  ),
  [
    'sum of two links',
    ours(2048, 2048),
    upstreamKernel('audiomixer/benchmark-mix-ops', 'test_f32 .* samples 2048, src 2$', 2048),
  ],
  ...RATES.slice(0, 2).map((pair) => resampleRow(...pair)),
]);
await printSpeeds('ns for each frame, beside audioconvert', [
  nodeRow('mono to stereo', { channels: 1, matrix: [1, 1] }),
  nodeRow('5.1 to stereo', { channels: 6, matrix: [1, 0, h, 0, h, 0, 0, 1, h, 0, 0, h] }),
  ...RATES.map(([from, to]) => nodeRow(`${rateLabel(from, to)}, whole`, { from, to })),
  nodeRow('48 kHz at speed 1.001', { speed: 1.001 }),
]);
printQuality(RATES);
