import { firstDifference, noise } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { instructionSets, setConverterGains } from '../src/internal.js';
import { converter, DIRECTIONS, floats, join, peak, run, transpose } from './conversion-rig.js';

const ones = (frames) => new Float32Array(frames).fill(1);
const signal = (samples) => Float32Array.from(noise(samples), (sample) => sample / 33333);
const largestStep = (samples) => peak(samples.subarray(1).map((sample, i) => sample - samples[i]));

describe.each(instructionSets().flatMap((set) => DIRECTIONS.map((direction) => [direction, set])))(
  '%s with %s kernels',
  (direction, instructionSet) => {
    const base = { direction, instructionSet };
    /** Takes planes and gives planes, in either direction. */
    const planar = (subject, planes, inputs, outputs) => {
      if (direction === 'playback') return floats(subject, transpose(planes, inputs));
      const frames = floats(subject, planes);
      return transpose(frames, frames.length / outputs);
    };
    const shape = (inputs, outputs) =>
      direction === 'playback'
        ? { ...base, streamChannels: inputs, graphChannels: outputs }
        : { ...base, streamChannels: outputs, graphChannels: inputs };

    test('sets each gain at once, keeps 1 exact, and makes 0 and NaN silent', () => {
      const subject = converter({ ...base, channels: 4 });
      const input = signal(4 * 999);
      setConverterGains(subject, [1, 0.25, 0, NaN], false);
      const expected = input.map((sample, i) => [sample, sample / 4, 0, 0][Math.floor(i / 999)]);
      expect(planar(subject, input, 4, 4)).toEqual(expected);
    });

    test.each([16000, 48000])('ramps for 10 ms at %i Hz, and then is exact', (rate) => {
      const subject = converter({ ...base, from: rate, to: rate });
      for (const gain of [0, 1]) {
        // Asking again, as a node may in each cycle, does not prolong it.
        const output = join(
          Array.from({ length: 20 }, () => {
            setConverterGains(subject, [gain], true);
            return floats(subject, ones(37));
          }),
        );
        expect(output[0]).toBeCloseTo(1 - gain, 6);
        expect(largestStep(output)).toBeCloseTo(100 / rate, 6);
        expect(output.findLastIndex((sample) => sample !== gain)).toBe(rate / 100 - 1);
      }
      expect(firstDifference(floats(subject, signal(999)), signal(999))).toBe(-1);
    });

    test('turns around in the middle of a ramp without a jump', () => {
      const subject = converter(base);
      const output = join(
        [0, 1, 0.2, 0.9].map((gain) => {
          setConverterGains(subject, [gain], true);
          return floats(subject, ones(200));
        }),
      );
      expect(Math.min(...output)).toBeLessThan(0.6);
      expect(largestStep(output)).toBeLessThan(1.001 / 480);
    });

    test.each([
      [1, 2, 48000],
      [6, 2, 48000],
      [64, 64, 48000],
      [2, 6, 44100],
      [6, 2, 44100],
    ])(
      "mixes %i channels into %i from %i Hz, with gains on the stream's",
      (inputs, outputs, from) => {
        const frames = 1237;
        const input = signal(inputs * frames);
        const matrix = Array.from(signal(inputs * outputs), (gain, i) =>
          i % 3 === 1 ? 0 : gain / inputs,
        );
        const gains = Array.from(
          { length: shape(inputs, outputs).streamChannels },
          (_, c) => 1 / (c + 2),
        );
        const subject = converter({ ...shape(inputs, outputs), from, matrix });
        setConverterGains(subject, gains, false);
        const expected = join(
          Array.from({ length: outputs }, (_, row) => {
            const mixed = ones(frames).map((_, i) => {
              let sum = 0;
              for (let c = 0; c < inputs; c++) {
                sum +=
                  input[c * frames + i] *
                  matrix[row * inputs + c] *
                  gains[direction === 'playback' ? c : row];
              }
              return sum;
            });
            return run({ from }, mixed);
          }),
        );
        const actual = planar(subject, input, inputs, outputs);
        expect(actual.length).toBe(expected.length);
        expect(peak(actual.map((sample, i) => sample - expected[i]))).toBeLessThan(2e-7);
      },
    );

    test('keeps a NaN in one channel from silencing the mix', () => {
      const subject = converter({ ...shape(2, 1), matrix: [1, 0.5] });
      expect([...planar(subject, Float32Array.of(NaN, 1), 2, 1)]).toEqual([0.5]);
    });

    test('stays finite at the largest samples and gains', () => {
      const subject = converter({ ...shape(64, 1), from: 44100, matrix: Array(64).fill(1e6) });
      setConverterGains(subject, Array(shape(64, 1).streamChannels).fill(Infinity), false);
      const output = floats(subject, new Float32Array(64 * 200).fill(3.4e38));
      expect(output.every((sample) => Number.isFinite(sample) && sample > 1e19)).toBe(true);
    });

    test('makes no denormals of quiet samples', () => {
      const subject = converter(base);
      setConverterGains(subject, [1e-10], false);
      expect(floats(subject, new Float32Array(99).fill(1e-30))).toEqual(new Float32Array(99));
    });
  },
);
