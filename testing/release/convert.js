// Runs the DSP of the package at a path on fixed input, and writes each result into a JSON file.
import { writeFileSync } from 'node:fs';

const [internal, output] = process.argv.slice(2);
const { convert, createConverter, ENCODING_BYTES, setConverterGains } = await import(internal);

// An odd length reaches the kernels' scalar tails too.
const FRAMES = 1237;
const EDGES = [
  0,
  -0,
  1,
  -1,
  2,
  -2,
  NaN,
  Infinity,
  -Infinity,
  1e-40,
  3e38,
  0.5 / 32768,
  1.5 / 32768,
];
let seed = 1;
const random = () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff;
const floats = (channels) =>
  Float32Array.from({ length: FRAMES * channels }, () => 2 * random() - 1);

const results = { exact: {}, rounded: {} };

function run(options, input, gains) {
  const { channels } = options;
  const converter = createConverter({
    ...{ direction: 'playback', format: 'F32', streamRate: 48000, graphRate: 48000 },
    ...{
      streamChannels: channels,
      graphChannels: channels,
      instructionSet: 'portable',
      ...options,
    },
  });
  if (gains) setConverterGains(converter, gains, true);
  return convert(converter, input);
}

for (const channels of [1, 2, 5]) {
  for (const [format, size] of Object.entries(ENCODING_BYTES)) {
    const samples = floats(channels);
    for (const at of [0, samples.length - EDGES.length]) samples.set(EDGES, at);
    const bytes = Uint8Array.from({ length: FRAMES * channels * size }, () => 256 * random());
    for (const [direction, input] of [
      ['capture', samples],
      ['playback', bytes],
    ]) {
      const converted = run({ direction, format, channels }, input);
      results.exact[`${direction} ${format} ${channels}`] =
        Buffer.from(converted).toString('base64');
    }
  }
  const matrix = Array.from({ length: 2 * channels }, () => random() / channels);
  const cases = {
    periodic: [{ streamRate: 44100 }],
    down: [{ graphRate: 16000 }],
    cubic: [{ streamRate: 44101 }],
    mix: [{ graphChannels: 2, matrix }],
    ramp: [{}, Array(channels).fill(0.3)],
  };
  for (const [name, [options, gains]] of Object.entries(cases)) {
    const converted = run({ channels, ...options }, floats(channels), gains);
    results.rounded[`${name} ${channels}`] = [...new Float32Array(converted)];
  }
}
writeFileSync(output, JSON.stringify(results));
