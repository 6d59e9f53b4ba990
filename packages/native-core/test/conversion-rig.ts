import { convert, createConverter } from '../src/internal.js';

export const DIRECTIONS = ['playback', 'capture'];

/** Mono F32 playback at 48 kHz by default. `from` and `to` are the rates, in either direction. */
export function converter({ from = 48000, to = 48000, channels = 1, ...options } = {}) {
  const capture = options.direction === 'capture';
  return createConverter({
    direction: 'playback',
    format: 'F32',
    streamChannels: channels,
    graphChannels: channels,
    streamRate: capture ? to : from,
    graphRate: capture ? from : to,
    ...options,
  });
}

export const floats = (...args) => new Float32Array(convert(...args));
export const run = (options, input) => floats(converter(options), input);
export const bytes = (options, input) => new Uint8Array(convert(converter(options), input));
export const join = (parts) => Float32Array.from(parts.flatMap((part) => [...part]));
export const peak = (samples) =>
  samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
export const decibels = (ratio) => 20 * Math.log10(ratio);

/** Takes the samples of `rows` equal runs in turns: planes to frames, or frames to planes. */
export const transpose = (samples, rows) =>
  samples.map((_, i) => samples[(i % rows) * (samples.length / rows) + Math.floor(i / rows)]);
