import { MAX_PORTS } from '@pipewire-ts/native-core/internal';
import { refuse } from '../plugin/choices.js';
import { checkInteger, checkRate } from './converter-side.js';
import { createConverter } from './converter.js';
import { typeNameOf } from './sample-formats.js';

/** The options of {@link resample}. */
export interface ResampleOptions {
  /** The rate of the samples in Hz, from 1,000 to 768,000. */
  from: number;
  /** The rate that you want, in the same range. */
  to: number;
  /** How many channels one array interleaves; 1 by default. A list has one for each of its arrays. */
  channels?: number;
  /** The resampler's quality, from 0 to 15; 4 by default. */
  quality?: number;
}

/**
 * Resamples a whole signal. N frames give `Math.ceil(N * to / from)`, which are not shifted in time.
 * For a signal that comes in pieces, use {@link createConverter}.
 *
 * @example
 * ```ts
 * declare const recording: Float32Array;
 * const speech = resample(recording, { from: 48000, to: 16000 });
 * ```
 */
export function resample(samples: Float32Array, options: ResampleOptions): Float32Array;
/** Resamples a whole signal that has an array for each channel. */
export function resample(
  samples: readonly Float32Array[],
  options: ResampleOptions,
): Float32Array[];
export function resample(
  samples: Float32Array | readonly Float32Array[],
  options: ResampleOptions,
): Float32Array | Float32Array[] {
  if (typeof options !== 'object' || !options)
    refuse('The options', 'an object with the rates from and to', options);
  const planar = Array.isArray(samples);
  // A converter would take a Uint8Array for the bytes of floats.
  const other = (planar ? samples : [samples])
    .map(typeNameOf)
    .find((name) => name !== 'Float32Array');
  if (other) refuse('samples', 'a Float32Array, or a list with one for each channel', other);
  const { channels = planar ? samples.length : 1, quality } = options;
  checkInteger('channels', channels, 1, MAX_PORTS);
  const format = planar ? 'F32P' : 'F32';
  const converter = createConverter({
    from: { format, channels, rate: checkRate('from', options.from) },
    to: { format, channels, rate: checkRate('to', options.to) },
    quality,
  });
  try {
    return converter.end(samples);
  } finally {
    converter.close();
  }
}
