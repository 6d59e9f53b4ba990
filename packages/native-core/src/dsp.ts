import { addon } from './addon.js';
import type { Handle } from './memory.js';

/** The size of a sample in each encoding, in the addon's order. */
export const ENCODING_BYTES = {
  U8: 1,
  S8: 1,
  S16: 2,
  S24: 3,
  S24_32: 4,
  S32: 4,
  F32: 4,
  F64: 8,
  S16BE: 2,
  S24BE: 3,
  S24_32BE: 4,
  S32BE: 4,
  F32BE: 4,
  F64BE: 8,
  ULAW: 1,
  ALAW: 1,
};

/**
 * How a sample is stored: little-endian unless it ends in `BE`. `S24` is three bytes, `S24_32` the
 * low 24 bits of four, and `ULAW` and `ALAW` are G.711.
 */
export type SampleEncoding = keyof typeof ENCODING_BYTES;

/** The kinds of dither, in the addon's order. */
export const DITHERS = ['none', 'rectangular', 'triangular', 'shaped'] as const;

/** The noise added before rounding. `'shaped'` is triangular, moved to high frequencies. */
export type Dither = (typeof DITHERS)[number];

/** The resampler's quality unless one is given, on a scale from 0 to 15. */
export const DEFAULT_QUALITY = 4;

/** Converts between a stream's interleaved samples and the graph's planes of floats. */
export type Converter = Handle<'converter'>;

/** Channel counts are 1 to 64, and rates 1,000 to 768,000 Hz. */
export interface ConverterOptions {
  direction: 'playback' | 'capture';
  format: SampleEncoding;
  streamChannels: number;
  streamRate: number;
  graphChannels: number;
  graphRate: number;
  /** A row of input gains for each output channel. Without it, channels pass through. */
  matrix?: readonly number[];
  /** For capture to linear integers of up to 24 bits, and ignored otherwise. Default `'none'`. */
  dither?: Dither;
  /** The resampler's, from 0 to 15; {@link DEFAULT_QUALITY} by default. */
  quality?: number;
  /** Resample even at equal rates, so that the speed can be set. */
  adjustable?: boolean;
  /** For a node whose one port carries all channels, at `graphRate`: how that port stores them. */
  pcmPort?: { format: SampleEncoding; planar: boolean };
  /** One of {@link instructionSets}; the fastest by default. */
  instructionSet?: string;
}

interface Bindings {
  instructionSets(): string[];
  createConverter(options: object): Converter;
  convert(converter: Converter, input: Uint8Array, frames?: number): ArrayBuffer;
  setConverterSpeed(converter: Converter, speed: number): void;
  setConverterGains(converter: Converter, gains: readonly number[], ramp: boolean): void;
  converterInputNeeded(converter: Converter, frames: number): number;
}

/** The kernels that this CPU can run, from `'portable'` to the fastest. */
export function instructionSets(): string[] {
  return addon<Bindings>().instructionSets();
}

function indexIn(choices: readonly string[], name: string, value: string): number {
  if (choices.includes(value)) return choices.indexOf(value);
  throw new RangeError(`${name} must be one of ${choices.join(', ')}, not ${value}`);
}

/** The options as the addon reads them, with indices in place of names. */
export function nativeConverterOptions(options: ConverterOptions): object {
  const sets = instructionSets();
  const { pcmPort } = options;
  const encodingIndex = (format: string): number =>
    indexIn(Object.keys(ENCODING_BYTES), 'format', format);
  return {
    ...options,
    playback: options.direction === 'playback',
    format: encodingIndex(options.format),
    pcmPort: pcmPort && { ...pcmPort, format: encodingIndex(pcmPort.format) },
    dither: indexIn(DITHERS, 'dither', options.dither ?? 'none'),
    quality: options.quality ?? DEFAULT_QUALITY,
    kernels: indexIn(sets, 'instructionSet', options.instructionSet ?? sets.at(-1)!),
  };
}

/** Designs the filter, unless another converter has it; using the result allocates nothing. */
export function createConverter(options: ConverterOptions): Converter {
  return addon<Bindings>().createConverter(nativeConverterOptions(options));
}

/**
 * Runs a converter that no node uses on up to 2^20 frames. On the graph's side, the channels'
 * planes follow each other. With `frames` it stops after that many, and drops input it has not read.
 */
export function convert(
  converter: Converter,
  input: ArrayBufferView,
  frames?: number,
): ArrayBuffer {
  return addon<Bindings>().convert(
    converter,
    new Uint8Array(input.buffer, input.byteOffset, input.byteLength),
    frames,
  );
}

/**
 * Sets how fast the stream's side of a converter that no node uses runs: 1 is nominal, and the
 * range 0.5 to 2. Ignored at equal rates, unless the converter is `adjustable`.
 */
export function setConverterSpeed(converter: Converter, speed: number): void {
  addon<Bindings>().setConverterSpeed(converter, speed);
}

/** Sets a linear gain for each stream channel of a converter that no node uses. A ramp is 10 ms. */
export function setConverterGains(
  converter: Converter,
  gains: readonly number[],
  ramp: boolean,
): void {
  addon<Bindings>().setConverterGains(converter, gains, ramp);
}

/** The input frames that a converter that no node uses needs to give `frames` more. */
export function converterInputNeeded(converter: Converter, frames: number): number {
  return addon<Bindings>().converterInputNeeded(converter, frames);
}
