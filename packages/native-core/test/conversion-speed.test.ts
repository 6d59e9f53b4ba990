import { firstDifference, fitSine, noise, sine } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { converterInputNeeded, setConverterSpeed } from '../src/internal.js';
import { converter, DIRECTIONS, floats, peak } from './conversion-rig.js';

describe.each(DIRECTIONS)('%s', (direction) => {
  /** The input that an output takes, as a part of the nominal. */
  const paceOf = (speed) => (direction === 'playback' ? speed : 1 / speed);
  const atSpeed = (speed, options) => {
    const subject = converter({ direction, adjustable: true, ...options });
    setConverterSpeed(subject, speed);
    return subject;
  };

  // Being off by 0.001 ppm would be enough to miss this SINAD.
  test.each([
    [48000, 1, 19000],
    [48000, 1 + 1e-7, 19000],
    [48000, 1.001, 10000],
    [44100, 0.999, 19000],
    [44100, 1.0001, 1000],
    [96000, 1.02, 10000],
    [48000, 0.5, 10000],
    [48000, 2, 10000],
  ])('from %i Hz at speed %d moves %i Hz exactly, and keeps it clean', (from, speed, frequency) => {
    const output = floats(atSpeed(speed, { from }), sine(frequency, from, 20000));
    const { amplitude, sinad } = fitSine(output.subarray(200), frequency * paceOf(speed), 48000);
    expect(amplitude).toBeGreaterThan(0.48);
    expect(sinad).toBeGreaterThan(133);
  });

  test.each([
    [0, 0.5],
    [-1, 0.5],
    [Infinity, 2],
    [NaN, 1],
  ])('takes speed %d as %d', (given, taken) => {
    const [actual, expected] = [given, taken].map((speed) =>
      converterInputNeeded(atSpeed(speed), 1000),
    );
    expect(actual).toBe(expected);
  });

  test('ignores the speed without a resampler', () => {
    const input = sine(440, 48000, 1000);
    expect(firstDifference(floats(atSpeed(1.5, { adjustable: false }), input), input)).toBe(-1);
  });

  test.each([8000, 44100, 48000, 384000])(
    'from %i Hz needs exactly the input it names, and stays smooth, with a new speed in each cycle',
    (from) => {
      const [subject, starved] = [atSpeed(1, { from }), atSpeed(1, { from })];
      const input = sine(1000, from, from);
      const random = noise(200);
      const errors = [];
      let [read, time] = [0, 0];
      for (let cycle = 0; cycle < 100; cycle++) {
        const speed = cycle % 10 < 2 ? 1 : 2 ** (random[cycle] / 32768);
        const frames = 1 + (random[100 + cycle] & (cycle % 8 ? 127 : 1023));
        for (const each of [subject, starved]) setConverterSpeed(each, speed);
        const part = input.subarray(read, (read += converterInputNeeded(subject, frames)));
        const output = floats(subject, part, frames);
        expect(output.length).toBe(frames);

        const early = floats(starved, part.subarray(0, -1), frames).length;
        expect(early < frames).toBe(part.length > 0);
        expect(floats(starved, part.subarray(-1), frames - early).length).toBe(frames - early);

        for (const sample of output) {
          if (time > 0.005) errors.push(sample - 0.5 * Math.sin(2 * Math.PI * 1000 * time));
          time += paceOf(speed) / 48000;
        }
      }
      expect(errors.length).toBeGreaterThan(5000);
      expect(peak(errors)).toBeLessThan(1e-6);
    },
  );
});
