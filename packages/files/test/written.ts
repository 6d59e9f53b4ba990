// Looks at written files with tools that we did not write.
import { Child, ffmpegRoot, soundTools } from '@pipewire-ts/testing';
import { expect } from 'vitest';
import { run, samplesIn, scratch } from './tools.js';

export const LOSSLESS = ['wav', 'rf64', 'w64', 'aiff', 'aifc', 'au', 'caf', 'flac'];
export const LOSSY = ['ogg', 'opus', 'mp3'];

/** Runs a tool that must succeed, and gives all that it prints. */
export async function printed(program, ...args) {
  const root = program.startsWith('ff') ? ffmpegRoot : soundTools;
  const { code, stdout, stderr } = await new Child(...root.command(program, args)).done;
  expect(code, stdout + stderr).toBe(0);
  return stdout + stderr;
}

/** The samples that libsndfile finds, which is what pw-play plays. */
export async function sndfileSamples(file, Type = Float32Array) {
  const output = scratch('raw');
  if (file.endsWith('mp3')) {
    // sndfile-convert garbles every MP3 file, so this takes libsndfile's decoder directly.
    const wav = scratch('wav');
    await run`mpg123.bin -q -w ${wav} ${file}`;
    return sndfileSamples(wav, Type);
  }
  // Asked for floats, the tool would change the level.
  await run`sndfile-convert ${Type === Int16Array ? '-pcm16' : '-pcm32'} ${file} ${output}`;
  if (Type !== Float32Array) return samplesIn(output, Type);
  return Float32Array.from(samplesIn(output, Int32Array), (sample) => sample / 2 ** 31);
}

export const framesIn = async (file) =>
  Number(/^Frames +: (\d+)$/m.exec(await printed('sndfile-info', file))[1]);

/** The codec's own tool must find no fault. */
export async function expectFlawless(file) {
  const extension = file.split('.').at(-1);
  const check = {
    flac: ['flac', '-t', '-s'],
    ogg: ['ogginfo'],
    opus: ['opusinfo'],
    mp3: ['mpg123.bin', '-t'],
  }[extension] ?? ['sndfile-info'];
  // A FLAC file that was cut off has no signature, and RIFF allows a chunk of an odd size.
  const allowed = /.*(cannot check MD5|should be an even number).*/;
  const report = (await printed(...check, file)).replace(allowed, '');
  expect(report).not.toMatch(/warning|error|note:|should be|\*\*\*/i);
}

/** Interleaved sweeps at half of full scale. Each channel has other pitches, and no two moments match. */
export function sweeps(frames, channels = 2, rate = 48_000) {
  return Float32Array.from({ length: frames * channels }, (_, i) => {
    const time = Math.floor(i / channels) / rate;
    return Math.sin(2 * Math.PI * time * (200 + 130 * (i % channels) + 150 * time)) / 2;
  });
}

/** How far the difference lies below the signal, in decibels. The lengths must be the same. */
export function signalToNoise(got, expected) {
  expect(got.length).toBe(expected.length);
  const power = (samples) => samples.reduce((sum, x) => sum + x * x, 0);
  return 10 * Math.log10(power(expected) / power(expected.map((x, i) => x - got[i])));
}
