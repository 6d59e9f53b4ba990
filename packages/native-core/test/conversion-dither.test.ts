import { channelOf, firstDifference, noise, sine } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { convert, setConverterGains } from '../src/internal.js';
import { bytes, converter, peak, run } from './conversion-rig.js';

const FRAMES = 40000;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const covariance = (a, b) => mean(a.map((value, i) => value * b[i])) - mean(a) * mean(b);

/** In steps of the format. */
function errors(dither, input, format = 'S16', bits = 16) {
  const output = run({ format }, bytes({ direction: 'capture', format, dither }, input));
  return Float64Array.from(output, (sample, i) => (sample - input[i]) * 2 ** (bits - 1));
}

describe.each([
  ['U8', 8],
  ['S16', 16],
  ['S24BE', 24],
])('%s', (format, bits) => {
  // Rectangular dither steadies only the mean: its variance depends on the level, as theory says.
  test.each([
    ['rectangular', (level) => (Math.abs(level) % 1) * (1 - (Math.abs(level) % 1))],
    ['triangular', () => 1 / 4],
    ['shaped', () => 6 / 4],
  ])('with %s dither has no mean error, and the variance of its kind', (dither, variance) => {
    for (const level of [0, 0.125, 0.5, -0.25, 100.75]) {
      const input = new Float32Array(FRAMES).fill(level / 2 ** (bits - 1));
      const error = errors(dither, input, format, bits);
      expect(Math.abs(mean(error))).toBeLessThan(0.01);
      expect(Math.abs(covariance(error, error) - variance(level))).toBeLessThanOrEqual(
        0.04 * variance(level),
      );
    }
  });
});

/** The power of the error near a frequency, over Hann windows; 1 for white noise of variance 1. */
function density(error, frequency) {
  const size = 128;
  const powers = Array.from({ length: Math.floor(error.length / size) }, (_, block) => {
    let [real, imaginary] = [0, 0];
    for (let i = 0; i < size; i++) {
      const value = error[block * size + i] * Math.sin((Math.PI * i) / size) ** 2;
      real += value * Math.cos((2 * Math.PI * frequency * i) / 48000);
      imaginary += value * Math.sin((2 * Math.PI * frequency * i) / 48000);
    }
    return (real ** 2 + imaginary ** 2) / (0.375 * size);
  });
  return mean(powers);
}

test.each([
  ['triangular', () => 1],
  ['shaped', (frequency) => (2 * Math.sin((Math.PI * frequency) / 48000)) ** 4],
])('the error of %s dither has its spectrum, without harmonics', (dither, shape) => {
  const error = errors(dither, sine(1000, 48000, FRAMES, 1.3 / 32768));
  for (const frequency of [2000, 3000, 5000, 8000, 15000, 22000]) {
    expect(
      Math.abs(10 * Math.log10(density(error, frequency) / (shape(frequency) / 4))),
    ).toBeLessThan(1);
  }
});

test('channels get unrelated noise', () => {
  const options = { direction: 'capture', format: 'S16', dither: 'triangular', channels: 2 };
  const output = new Int16Array(bytes(options, new Float32Array(2 * FRAMES)).buffer);
  const [left, right] = [0, 1].map((channel) => channelOf(output, channel, 2));
  expect(covariance(right, right)).toBeGreaterThan(0.2);
  expect(Math.abs(covariance(left, right))).toBeLessThan(0.01);
});

test('shaping recovers from an overload at once', () => {
  const error = errors('shaped', new Float32Array(2000).fill(1e30, 0, 1000));
  expect(peak(error.subarray(1000))).toBeLessThanOrEqual(6);
});

test('a muted channel gets none', () => {
  const muted = converter({ direction: 'capture', format: 'S16', dither: 'shaped' });
  setConverterGains(muted, [0], true);
  const output = new Int16Array(convert(muted, sine(440, 48000, 2000)));
  expect([peak(output.subarray(0, 480)) > 0, peak(output.subarray(480))]).toEqual([true, 0]);
});

test.each(['S32', 'F32', 'ULAW'])('%s gets none', (format) => {
  const input = Float32Array.from(noise(1000), (sample) => sample / 1e8);
  const [asked, plain] = ['shaped', undefined].map((dither) =>
    bytes({ direction: 'capture', format, dither }, input),
  );
  expect(firstDifference(asked, plain)).toBe(-1);
});
