// Makes test files with ordinary tools, and reads them with the package. No daemon is needed.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { Child, ffmpegRoot, noise, soundTools } from '@pipewire-ts/testing';
import { afterAll, expect } from 'vitest';
import { readAudio } from '../dist/index.js';

const folder = mkdtempSync(join(tmpdir(), 'pwts-files-'));
afterAll(() => rmSync(folder, { recursive: true }));
let count = 0;

export const scratch = (extension) => join(folder, `${count++}.${extension}`);

export function fileOf(bytes, extension = 'bin') {
  const file = scratch(extension);
  writeFileSync(file, bytes);
  return file;
}

/** Runs ffmpeg, ffprobe or one of `soundTools`, as in run`flac -8 ${input} -o ${output}`. Gives stdout. */
export function run(texts, ...values) {
  const words = texts.flatMap((text, i) => `${text} ${values[i] ?? ''}`.match(/\S+/g) ?? []);
  const [program, ...args] = words;
  const root = program.startsWith('ff') ? ffmpegRoot : soundTools;
  return new Child(...root.command(program, args)).output();
}

export async function ffmpeg(input, extension, options = '', inputOptions = '') {
  const output = scratch(extension);
  await run`ffmpeg -v error -xerror ${inputOptions} -i ${input} ${options} ${output}`;
  return output;
}

export const samplesIn = (file, Type = Float32Array) =>
  new Type(new Uint8Array(readFileSync(file)).buffer);

/** The samples that ffmpeg finds in a file. */
export const ffmpegSamples = async (file, inputOptions) =>
  samplesIn(await ffmpeg(file, 'raw', '-f f32le', inputOptions));

/** A WAV file of 16-bit noise at half of full scale. */
export async function noiseWav({ frames = 20_011, channels = 2, rate = 48_000 } = {}) {
  const raw = fileOf(noise(channels * frames).map((sample) => sample >> 1));
  return ffmpeg(raw, 'wav', '-bitexact', `-f s16le -ar ${rate} -ac ${channels}`);
}

/** A stream that cannot seek, in pieces of an awkward size. */
export function streamOf(bytes, size = 4099) {
  const starts = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => i * size);
  return Readable.from(starts.map((at) => bytes.subarray(at, at + size)));
}

/** All that `readAudio` gives. `duration` is as it stood before reading. */
export async function decode(source, options) {
  const warnings = [];
  const onWarning = ({ code, message }) => warnings.push(`${code}: ${message}`);
  const reader = await readAudio(source, { onWarning, ...options });
  const { rate, channels, positions, file, duration } = reader;
  return { rate, channels, positions, file, duration, warnings, samples: await reader.readAll() };
}

/** Infinity if the lengths differ, and NaN if a sample is. */
export const largestError = (a, b) =>
  a.length === b.length
    ? a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i])), 0)
    : Infinity;

/** Checks that seeking back and forth gives the samples of a reading from the start. */
export async function expectExactSeeks(source, tolerance = 0) {
  const { samples, rate, channels } = await decode(source);
  const total = samples.length / channels;
  await using(await readAudio(source, { onWarning() {} }), async (reader) => {
    for (const part of [0.71, 0.13, 0.999, 0, 0.5, 1.2, 0.37]) {
      const frame = Math.round(part * total);
      await reader.seek(frame / rate);
      const expected = samples.subarray(frame * channels, (frame + 3000) * channels);
      let got = [];
      for (let chunk; got.length < 3000 * channels && (chunk = await reader.read());)
        got = [...got, ...chunk.samples.subarray(0, 3000 * channels - got.length)];
      expect(largestError(got, expected), `at frame ${frame}`).toBeLessThanOrEqual(tolerance);
    }
  });
}

const using = (resource, work) => work(resource).finally(() => resource.close());
