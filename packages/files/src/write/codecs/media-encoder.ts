// LAME and libvorbis, from wasm-media-encoders.
import { readFile } from 'node:fs/promises';
import { installedFile } from '../../codecs/installed.js';
import { floatsOf, tamed } from '../encoder.js';

/** The library's own way to load a codec calls `fetch`. */
export const codecBinary = (title: string, name: 'mp3' | 'ogg'): Promise<Uint8Array> =>
  readFile(installedFile(`Writing ${title}`, 'wasm-media-encoders', `wasm/${name}`));

/** An array for each channel. */
export function planesOf(bytes: Uint8Array, channels: number): Float32Array[] {
  const samples = floatsOf(bytes);
  return Array.from({ length: channels }, (_, channel) => {
    const plane = new Float32Array(samples.length / channels);
    for (let i = 0; i < plane.length; i++) plane[i] = tamed(samples[i * channels + channel]);
    return plane;
  });
}
