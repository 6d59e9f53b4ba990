import { readFileSync } from 'node:fs';
import { firstDifference, fitSine, noise, sine } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { instructionSets, setConverterGains, setConverterSpeed } from '../src/internal.js';
import { converter, decibels, DIRECTIONS, floats, join, peak, run } from './conversion-rig.js';

/** What becomes of a tone, past the start of even the longest filter. */
function tone(options, frequency) {
  const { from, to } = options;
  const input = sine(frequency, from, Math.ceil((3000 * from) / Math.min(from, to)));
  const output = run(options, input);
  return output.subarray(output.length >> 2);
}

function measure(options, frequency) {
  const { amplitude, sinad } = fitSine(tone(options, frequency), frequency, options.to);
  return { loss: Math.abs(decibels(amplitude / 0.5)), sinad };
}

/** The loudest that any tone above the output's Nyquist frequency comes out, in dB. */
function aliasing(options) {
  const [low, high] = [options.to / 2, options.from / 2];
  const frequencies = Array.from(
    { length: 12 },
    (_, i) => low + (high - low) * ((i + 0.5) / 12) ** 3,
  );
  const amplitudes = frequencies
    .map((frequency) => tone(options, frequency))
    .map((output) => Math.hypot(...output) * Math.sqrt(2 / output.length));
  return decibels(Math.max(...amplitudes) / 0.5);
}

test('uses the instruction sets that the CPU has', () => {
  const flags = readFileSync('/proc/cpuinfo', 'utf8').split(/\s/);
  const needs = { portable: [], avx2: ['avx2', 'fma'], avx512: ['avx512vbmi', 'avx512vl'] };
  expect(instructionSets()).toEqual(
    Object.keys(needs).filter((set) => needs[set].every((flag) => flags.includes(flag))),
  );
});

describe.each(instructionSets())('%s kernels', (instructionSet) => {
  test.each([1000, 10000, 19000])('keep %i Hz clean from 44.1 to 48 kHz', (frequency) => {
    const { loss, sinad } = measure({ instructionSet, from: 44100, to: 48000 }, frequency);
    expect(sinad).toBeGreaterThan(135);
    expect(loss).toBeLessThan(0.6);
  });

  test.each([
    [44100, 48000, 4],
    [44100, 48000, 3],
    [48000, 16001, 4],
    [44101, 48000, 0],
    [48000, 16000, 4],
    [48000, 24000, 0],
    [48001, 48000, 4],
  ])(
    'take 7 channels from %i to %i Hz at quality %i as the portable ones take each',
    (from, to, quality) => {
      const input = noise(7 * 3000);
      const options = { format: 'S16', from, to, quality };
      const actual = run({ ...options, channels: 7, instructionSet }, input);
      const expected = join(
        Array.from({ length: 7 }, (_, channel) =>
          run(
            { ...options, instructionSet: 'portable' },
            input.filter((_, i) => i % 7 === channel),
          ),
        ),
      );
      expect([actual.length, peak(actual) > 0.5]).toEqual([expected.length, true]);
      expect(peak(actual.map((sample, i) => sample - expected[i]))).toBeLessThan(1e-6);
    },
  );

  // A whole ratio has a walk of its own, which a converter leaves when its speed first changes.
  test.each([
    [2, 0],
    [2, 4],
    [3, 4],
    [4, 3],
    [6, 4],
    [7, 3],
    [12, 9],
    [4, 1, 1e-5], // Here the other walks have one more tap, on the very edge of the window.
  ])(
    'keep one frame of %i at quality %i as they do at any ratio',
    (ratio, quality, limit = 3e-7) => {
      const options = { instructionSet, from: 8000 * ratio, to: 8000, quality, channels: 3 };
      const input = Float32Array.from(noise(3 * 3001), (sample) => sample / 32768);
      const general = converter(options);
      setConverterSpeed(general, 1 + 1e-11);
      const [actual, expected] = [run(options, input), floats(general, input)];
      expect([actual.length, firstDifference(actual, expected) >= 0]).toEqual([
        expected.length,
        true,
      ]);
      expect(peak(actual.map((sample, i) => sample - expected[i]))).toBeLessThan(limit);
    },
  );

  test.each([1.0001, 1.004, 0.99])('stay on the curve of a tone at speed %d', (speed) => {
    const subject = converter({ instructionSet, adjustable: true });
    setConverterSpeed(subject, speed);
    const output = floats(subject, sine(9000, 48000, 3001));
    const expected = sine(9000 * speed, 48000, output.length);
    expect(output.length).toBeGreaterThan(2900);
    expect(peak(output.map((sample, i) => sample - expected[i]).subarray(100))).toBeLessThan(1e-6);
  });

  test.each([
    [{ from: 44100 }, 1],
    [{ from: 44100, graphChannels: 2, matrix: [0.3, 0.7] }, 1.01],
    [{ direction: 'capture', to: 8000 }, 1],
    [{ direction: 'capture', from: 8000, format: 'S24_32', dither: 'shaped' }, 0.7],
    [{ to: 16000 }, 1],
    [{ to: 24000, quality: 0 }, 1],
    [{ adjustable: true }, 1.004],
    [{ adjustable: true }, 0.99],
  ])('give the same samples however the input is split: %o at speed %d', (options, speed) => {
    const input = sine(440, 44100, 3000);
    const [whole, split] = [
      [0, 3000],
      [0, 1, 2, 40, 333, 700, 701, 2500, 3000],
    ].map((cuts) => {
      const subject = converter({ ...options, instructionSet });
      setConverterSpeed(subject, speed);
      setConverterGains(subject, [0.3], true);
      // The first plane's bits.
      return cuts.slice(1).flatMap((end, i) => {
        const output = new Int32Array(floats(subject, input.subarray(cuts[i], end)).buffer);
        return [...output.subarray(0, output.length / (options.graphChannels ?? 1))];
      });
    });
    expect(whole.length).toBeGreaterThan(400);
    expect(firstDifference(split, whole)).toBe(-1);
  });
});

const RATES = [8000, 11025, 44100, 44101, 48000, 384000];

test.each(RATES.flatMap((from) => RATES.filter((to) => to !== from).map((to) => [from, to])))(
  'resamples %i to %i Hz in both directions',
  (from, to) => {
    for (const direction of DIRECTIONS) {
      const { loss, sinad } = measure({ direction, from, to }, 0.37 * Math.min(from, to));
      expect(loss).toBeLessThan(0.001);
      expect(sinad).toBeGreaterThan(130);
    }
  },
);

test('does not shift the signal in time', () => {
  const output = run({ from: 44100 }, sine(1000, 44100, 5000));
  const expected = sine(1000, 48000, output.length);
  expect(peak(output.map((sample, i) => sample - expected[i]).subarray(100))).toBeLessThan(1e-6);
});

test.each([
  [48000, 44100],
  [48000, 16000],
  [48000, 16001],
  [96000, 48000],
  [384000, 8000],
])('does not alias from %i to %i Hz', (from, to) => {
  expect(aliasing({ from, to })).toBeLessThan(-135);
});

test.each([
  [44100, 48000],
  [48000, 44100],
])('is no worse at a higher quality from %i to %i Hz', (from, to) => {
  // Near the floor of 32-bit floats, the figures scatter by a few dB.
  const FLOOR = 138;
  const figures = Array.from({ length: 16 }, (_, quality) => {
    const options = { from, to, quality };
    // The worst of several, as a single tone's image can fall in a null of a poor filter.
    const tones = [1000, 5000, 10000, 15000, 17000, 18000, 18500, 19000];
    const clean = [Math.min(...tones.map((frequency) => measure(options, frequency).sinad))];
    if (from > to) clean.push(-aliasing(options));
    const flat = [15000, 19000, 20000].map(
      (frequency) => -Math.max(measure(options, frequency).loss, 1e-4),
    );
    return [...clean.map((figure) => Math.min(figure, FLOOR)), ...flat];
  });
  figures.slice(1).forEach((row, lower) => {
    row.forEach((figure, i) =>
      expect(figure, `figure ${i} above quality ${lower}`).toBeGreaterThanOrEqual(
        figures[lower][i],
      ),
    );
  });
  expect(figures[15][0]).toBe(FLOOR);
  expect(figures[0][0]).toBeLessThan(100);
});

test('converters share their filter', () => {
  const before = process.memoryUsage.rss();
  const kept = Array.from({ length: 200 }, () => converter({ from: 44100, quality: 15 }));
  // A table of its own would be 590 kB.
  expect((process.memoryUsage.rss() - before) / kept.length).toBeLessThan(100_000);
});

test('the largest filter takes a few megabytes', () => {
  const before = process.memoryUsage.rss();
  const output = run({ from: 384000, to: 8001, quality: 15 }, new Float32Array(40000).fill(0.5));
  expect(process.memoryUsage.rss() - before).toBeLessThan(8e6);
  expect(output.at(-1)).toBeCloseTo(0.5, 6);
});
