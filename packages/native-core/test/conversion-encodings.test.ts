import { execFileSync } from 'node:child_process';
import { firstDifference, noise, releases } from '@pipewire-ts/testing';
import { describeEachRelease } from '@pipewire-ts/testing/suites';
import { describe, expect, test } from 'vitest';
import { convert, ENCODING_BYTES, instructionSets } from '../src/internal.js';
import { bytes, converter, DIRECTIONS, peak, run, transpose } from './conversion-rig.js';

const FORMATS = Object.keys(ENCODING_BYTES);
const asBytes = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

function judgeBySox(release) {
  const sox = (input, from, to) => {
    const raw = (type) => [...type, '-r', '48000', '-c', '1', '-'];
    const command = release.command('sox', ['-V1', '-D', ...raw(from), ...raw(to)]);
    return new Uint8Array(execFileSync(...command, { input, maxBuffer: 1 << 24 }));
  };
  const typeOf = (format) => [
    '-t',
    { ULAW: 'ul', ALAW: 'al' }[format] ?? /^\w\d+/.exec(format)[0].toLowerCase(),
    format.endsWith('BE') ? '-B' : '-L',
  ];
  // sox has no S24_32, so it gets the three bytes that count.
  const forSox = (format, data) =>
    format.includes('_') ? data.filter((_, i) => i % 4 !== (format.endsWith('BE') ? 0 : 3)) : data;

  // Every 16-bit value and some beyond, with lower bits that are never halfway between two steps:
  // there sox rounds up, and we round to even.
  const signal = Float32Array.from(
    { length: 70000 },
    (_, i) => ((i - 35000) * 256 + (i % 63) * 2 + 1) / 2 ** 23,
  );
  const legal = signal.filter((sample) => Math.abs(sample) < 1);

  test.each(FORMATS)('encodes %s', (format) => {
    const input = format.startsWith('F') ? legal : signal;
    const expected = sox(asBytes(input), typeOf('F32'), typeOf(format));
    const actual = forSox(format, bytes({ direction: 'capture', format }, input));
    expect(actual.length).toBeGreaterThanOrEqual(input.length);
    expect(firstDifference(actual, expected)).toBe(-1);
  });

  test.each(FORMATS)('decodes %s', (format) => {
    const input = format.startsWith('F')
      ? sox(asBytes(legal), typeOf('F32'), typeOf(format))
      : asBytes(noise(60000));
    const judged = sox(forSox(format, input), typeOf(format), typeOf('F64'));
    const actual = run({ format }, input);
    expect(actual.length).toBe(input.length / ENCODING_BYTES[format]);
    expect(firstDifference(actual, Float32Array.from(new Float64Array(judged.buffer)))).toBe(-1);
  });
}

describeEachRelease('as sox does', judgeBySox, releases.slice(-1));

test('extends the sign of S24_32', () => {
  const output = bytes({ direction: 'capture', format: 'S24_32' }, Float32Array.of(-0.5));
  expect([...new Int32Array(output.buffer)]).toEqual([-(2 ** 22)]);
});

describe.each(instructionSets())('%s kernels', (instructionSet) => {
  test.each(FORMATS)('treat each channel of %s as the portable ones treat mono', (format) => {
    const frames = 701;
    for (const channels of [1, 2, 3, 4, 6, 8, 11, 64]) {
      const options = { format, channels, instructionSet };
      const length = channels * frames;
      const unaligned = new Uint8Array(
        noise(4 * length + 1).buffer,
        1,
        ENCODING_BYTES[format] * length,
      );
      const mono = run({ format, instructionSet: 'portable' }, unaligned);
      expect(mono.length).toBe(length);
      expect(firstDifference(run(options, unaligned), transpose(mono, frames))).toBe(-1);

      const planes = Float32Array.from(noise(length), (sample) => sample / 30000);
      const expected = bytes(
        { format, direction: 'capture', instructionSet: 'portable' },
        transpose(planes, channels),
      );
      expect(firstDifference(bytes({ ...options, direction: 'capture' }, planes), expected)).toBe(
        -1,
      );
    }
  });

  // Long enough for both the vector loop and its tail.
  const repeat = (values) => Array.from({ length: 41 }, () => values).flat();
  const wild = repeat([2, -2, NaN, Infinity, -Infinity, 3e38, -3e38, 1e-40, 0.5]);
  const tamed = repeat([2, -2, 0, 0, 0, 2 ** 64, -(2 ** 64), 0, 0.5]);

  test.each(DIRECTIONS)('let no NaN, infinity or denormal through in %s', (direction) => {
    expect([...run({ instructionSet, direction }, Float32Array.from(wild))]).toEqual(tamed);
  });

  // The quick ways for stereo S16 and for floats only notice such a sample, and then start again.
  test.each([
    ['F32', 'playback', [3, 4, 6, 8]],
    ['F32', 'capture', [3, 4, 6, 8]],
    ['S16', 'capture', [2]],
  ])('find a lone wild sample anywhere in %s %s', (format, direction, layouts) => {
    const edges = [2 ** 64, 2 ** 64 + 2 ** 41, 2 ** -126, -(2 ** -126 - 2 ** -149), 2 ** -149];
    const values = [0, -0, NaN, Infinity, -Infinity, 65535, 65536, -65537, 1e30, ...edges];
    for (const channels of layouts) {
      const [subject, portable] = [instructionSet, 'portable'].map((set) =>
        converter({ format, direction, channels, instructionSet: set }),
      );
      const tame = Float32Array.from(noise(channels * 37), (sample) => sample / 30000);
      for (const value of values) {
        for (let at = 0; at < tame.length; at++) {
          const [actual, expected] = [subject, portable].map(
            (each) => new Int32Array(convert(each, tame.with(at, value))),
          );
          if (firstDifference(actual, expected) >= 0)
            expect.fail(`${value} at ${at} of ${channels} channels`);
        }
      }
    }
  });

  test.each([4, 6, 8])('sort %i channels of floats at any length and alignment', (channels) => {
    const subject = converter({ channels, instructionSet });
    for (let frames = 1; frames < 50; frames++) {
      const input = Float32Array.from(noise(channels * frames));
      const moved = new Uint8Array(frames + input.byteLength).subarray(frames);
      moved.set(asBytes(input));
      expect(new Float32Array(convert(subject, moved))).toEqual(transpose(input, frames));
    }
  });

  test('clip doubles that no float can hold', () => {
    const doubles = Float64Array.from(wild, (value) =>
      Math.abs(value) > 2 ? value * 1e200 : value,
    );
    expect([...run({ instructionSet, format: 'F64' }, doubles)]).toEqual(tamed);
  });

  test.each([
    ['S8', Int8Array, 2 ** 7],
    ['S16', Int16Array, 2 ** 15],
    ['S24_32', Int32Array, 2 ** 23],
    ['S32', Int32Array, 2 ** 31],
  ])('clip %s', (format, Samples, scale) => {
    const planes = Float32Array.from([...wild, ...wild]);
    const output = bytes({ instructionSet, direction: 'capture', format, channels: 2 }, planes);
    expect([...new Samples(output.buffer)]).toEqual(
      tamed.flatMap((value) => Array(2).fill(Math.max(-scale, Math.min(scale - 1, value * scale)))),
    );
  });
});

test('leaves the calling thread its denormals', () => {
  const tiny = Float32Array.of(1e-40);
  run({}, tiny);
  expect(peak(tiny.map((value) => value * 2))).toBeGreaterThan(1e-40);
});

test.each([
  [{ streamChannels: 65 }, /streamChannels must be from 1 to 64/],
  [{ graphRate: 0 }, /graphRate must be from/],
  [{ format: 'S17' }, /format must be one of U8, .*ALAW, not S17/],
  [{ dither: 'pink' }, /dither must be one of none, /],
  [{ quality: 16 }, /quality must be from 0 to 15/],
  [{ quality: 1.5 }, /quality must be an unsigned integer/],
  [{ graphChannels: 2 }, /need a matrix/],
  [{ graphChannels: 2, matrix: [1] }, /matrix must be an array of 2 numbers/],
  [{ matrix: [NaN] }, /gains of a matrix/],
])('refuses %o', (options, message) => {
  expect(() => converter(options)).toThrow(message);
});
