// What the tests of WAV, W64, AIFF, AU and CAF share.
import { readFileSync } from 'node:fs';
import { noise } from '@pipewire-ts/testing';
import { expect } from 'vitest';
import {
  decode,
  ffmpeg,
  fileOf,
  largestError,
  run,
  samplesIn,
  scratch,
  streamOf,
} from './tools.js';

export const latin1 = (text) => Buffer.from(text, 'latin1');

/** Big-endian words, as text. */
export const u32 = (...values) =>
  Buffer.from(Uint32Array.from(values).buffer).swap32().toString('latin1');

export const splice = (bytes, at, added, removed = 0) =>
  Buffer.concat([bytes.subarray(0, at), latin1(added), bytes.subarray(at + removed)]);

/** The bytes with others written over them, `offset` after the first `name`. */
export const patch = (bytes, name, offset, text) =>
  splice(bytes, bytes.indexOf(name) + offset, text, text.length);

/** A tone with noise, whose level sweeps from silence into clipping, so that codecs take every branch. */
export function sweepWav({ frames = 9001, channels = 2, rate = 8000 } = {}) {
  const samples = noise(frames * channels).map((random, i) => {
    const level = 2 ** ((17 * i) / (frames * channels)) - 1;
    const sample =
      level * (Math.sin(Math.floor(i / channels) / (5 + (i % channels))) + random / 2 ** 18);
    return Math.max(-32768, Math.min(32767, sample));
  });
  return ffmpeg(fileOf(samples), 'wav', '-bitexact', `-f s16le -ar ${rate} -ac ${channels}`);
}

/** Converts with a recipe such as "sox wav -B". */
export async function convert(input, recipe) {
  const [tool, extension, ...words] = recipe.split(' ');
  const [options, output] = [words.join(' '), scratch(extension)];
  if (tool === 'ffmpeg') return ffmpeg(input, extension, options);
  if (tool === 'sox') await run`sox -R ${input} ${options} ${output}`;
  else await run`sndfile-convert ${options} ${input} ${output}`;
  return output;
}

/** The samples that libsndfile finds in a file of integers. */
export async function sndfileSamples(file) {
  const integers = samplesIn(await convert(file, 'sndfile raw -pcm32'), Int32Array);
  return Float32Array.from(integers, (sample) => sample / 2 ** 31);
}

/** Checks that bytes and a stream of them both give the samples, with no warning. */
export async function expectSamples(source, expected, tolerance = 0) {
  const bytes = typeof source === 'string' ? readFileSync(source) : source;
  const [whole, streamed] = [await decode(bytes), await decode(streamOf(bytes))];
  for (const { samples, warnings } of [whole, streamed]) {
    expect([samples.length, warnings]).toEqual([expected.length, []]);
    expect(largestError(samples, expected)).toBeLessThanOrEqual(tolerance);
  }
  expect(Math.round(whole.duration * whole.rate) * whole.channels).toBe(expected.length);
  return whole;
}
