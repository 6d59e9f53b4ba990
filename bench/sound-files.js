// The files that the benchmarks of the files package read.
import { join } from 'node:path';
import { Child, ffmpegRoot } from '@pipewire-ts/testing';
import { folder } from './lab.js';

ffmpegRoot.prepare();

/** Each with its extension, and ffmpeg's options. */
export const FORMATS = [
  ['WAV', 'wav', ['-rf64', 'auto']],
  ['FLAC', 'flac', []],
  ['Vorbis', 'ogg', []],
  ['Opus', 'opus', []],
  ['MP3', 'mp3', []],
  ['AAC', 'm4a', []],
  ['ALAC', 'm4a', ['-c', 'alac']],
];

export const ffmpeg = async (...args) =>
  void (await new Child(...ffmpegRoot.command('ffmpeg', ['-v', 'error', ...args])).output());

/** A WAV file of pink noise, which leaves no codec an easy part. */
export async function makeSound(seconds, options) {
  const wav = join(folder, 'sound.wav');
  const noise = (seed) => ['-f', 'lavfi', '-i', `anoisesrc=d=${seconds}:c=pink:a=0.3:s=${seed}`];
  await ffmpeg(...noise(1), ...noise(2), '-filter_complex', 'amerge', ...options.split(' '), wav);
  return wav;
}
