import type { Dither } from '@pipewire-ts/native-core';
import { ArrayConverter, DITHERS } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { channelMatrix } from '@pipewire-ts/spa-pod/internal';
import { refuse } from '../plugin/choices.js';
import { checkInteger, ConverterSide, type SampleSpec } from './converter-side.js';
import type { SampleArrays, SampleFormat } from './sample-formats.js';

/** The options of {@link createConverter}. */
export interface ConverterOptions<
  From extends SampleFormat = SampleFormat,
  To extends SampleFormat = SampleFormat,
> {
  /** What you give to the converter. */
  from: SampleSpec<From>;
  /** What you get back. Channels are mixed by their positions. */
  to: SampleSpec<To>;
  /** The resampler's quality, from 0 to 15; 4 by default. */
  quality?: number;
  /** The noise to add before rounding to integers of up to 24 bits; `'none'` by default. */
  dither?: Dither;
  /** The first value for `setSpeed`, which only a converter with this option has. */
  speed?: number;
}

/** A format's arrays, or a `Uint8Array` of the bytes of each, which need no alignment. */
export type SamplesOrBytes<Format extends SampleFormat> = Format extends `${string}P`
  ? readonly (SampleArrays[Format][number] | Uint8Array)[]
  : SampleArrays[Format] | Uint8Array;

/** What a call of `convertInto` has done. */
export interface ConverterProgress {
  /** The input frames that it took: all of them, unless the output had too little room. */
  readonly read: number;
  /** The frames that it put at the start of the output. */
  readonly written: number;
}

const MAX_WANTED_FRAMES = 2 ** 20;

function checkSpeed(speed: number): void {
  if (typeof speed !== 'number' || !(speed >= 0.5 && speed <= 2))
    refuse('speed', 'a number from 0.5 to 2', speed);
}

/**
 * Converts one signal, piece by piece, to another format, rate and layout. The result does not depend
 * on how the signal is split, and is not shifted in time. See {@link createConverter}.
 */
export class Converter<
  From extends SampleFormat = SampleFormat,
  To extends SampleFormat = SampleFormat,
> {
  readonly #from: ConverterSide<From>;
  readonly #to: ConverterSide<To>;
  readonly #hasSpeed: boolean;
  readonly #progress = { read: 0, written: 0 };
  #native: ArrayConverter | undefined;

  /** @internal */
  constructor(options: ConverterOptions<From, To>) {
    if (typeof options !== 'object' || !options)
      refuse('The options', 'an object with from and to', options);
    const { quality, dither, speed } = options;
    const from = (this.#from = new ConverterSide('from', options.from));
    const to = (this.#to = new ConverterSide('to', options.to));
    if (quality !== undefined) checkInteger('quality', quality, 0, 15);
    if (dither !== undefined && !DITHERS.includes(dither))
      refuse('dither', `one of ${DITHERS.join(', ')}`, dither);
    if (speed !== undefined) checkSpeed(speed);
    this.#hasSpeed = speed !== undefined;
    this.#native = new ArrayConverter(
      {
        format: from.encoding,
        streamChannels: from.positions.length,
        streamRate: from.rate,
        graphChannels: to.positions.length,
        graphRate: to.rate,
        matrix: channelMatrix(from.positions, to.positions),
        quality,
        dither,
        adjustable: this.#hasSpeed,
      },
      to.encoding,
    );
    this.#native.setSpeed(speed ?? 1);
  }

  /**
   * Converts the next whole frames, and returns new arrays. The resampler holds the last few frames
   * back until more input comes, or until {@link end}.
   */
  convert(input: SamplesOrBytes<From>): SampleArrays[To] {
    const native = this.#open();
    const frames = this.#from.framesIn('input', input);
    const room = native.outputFor(frames, false);
    const output = this.#to.allocate(room);
    native.convert(input, frames, output, room);
    return output;
  }

  /**
   * Ends the signal, after a last `input` if you give one, and returns the rest of the output. At a
   * speed of 1, N input frames have then given `Math.ceil(N * to.rate / from.rate)` frames in all.
   * The converter is ready for another signal afterwards.
   */
  end(input?: SamplesOrBytes<From>): SampleArrays[To] {
    const native = this.#open();
    const last = input === undefined ? this.#from.allocate(0) : input;
    const frames = this.#from.framesIn('input', last);
    const room = native.outputFor(frames, true);
    const output = this.#to.allocate(room);
    native.end(last, frames, output, room);
    return output;
  }

  /**
   * Like {@link convert}, but writes to your arrays and allocates nothing, so that `process` can call
   * it. It stops when the output is full: give the input that was not `read` to the next call.
   *
   * @param inputFrames - How many frames to take from the start of `input`; all by default.
   * @param outputFrames - The most frames to write; by default as many as `output` holds.
   * @returns The same object each time, with new numbers.
   */
  convertInto(
    input: SamplesOrBytes<From>,
    output: SamplesOrBytes<To>,
    inputFrames?: number,
    outputFrames?: number,
  ): ConverterProgress {
    const native = this.#open();
    const held = this.#from.framesIn('input', input);
    const capacity = this.#to.framesIn('output', output);
    const frames = checkInteger('inputFrames', inputFrames ?? held, 0, held);
    const room = checkInteger('outputFrames', outputFrames ?? capacity, 0, capacity);
    if (!native.convert(input, frames, output, room))
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        'An array of output must not share memory with another, or with input.',
      );
    this.#progress.read = native.counts[0];
    this.#progress.written = native.counts[1];
    return this.#progress;
  }

  /** The fewest input frames that give `outputFrames` more, of which you can ask for up to 2^20. */
  inputNeeded(outputFrames: number): number {
    checkInteger('outputFrames', outputFrames, 0, MAX_WANTED_FRAMES);
    return this.#open().inputNeeded(outputFrames);
  }

  /**
   * Sets how fast the input is played, from 0.5 to 2: at 1.001, each output frame takes 0.1% more
   * input. A change does not click. The converter must have the option `speed`.
   */
  setSpeed(speed: number): void {
    const native = this.#open();
    checkSpeed(speed);
    if (!this.#hasSpeed)
      throw new PipeWireError('ERR_UNSUPPORTED', 'setSpeed() needs the option speed, such as 1.');
    native.setSpeed(speed);
  }

  /** Drops what the converter holds of the signal, as for a seek. The speed stays. */
  reset(): void {
    this.#open().reset();
  }

  /** Frees the converter's memory without waiting for the garbage collector. It is idempotent. */
  close(): void {
    this.#native?.close();
    this.#native = undefined;
  }

  /** The same as {@link close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #open(): ArrayConverter {
    if (!this.#native) throw new PipeWireError('ERR_CLOSED', 'The converter is closed.');
    return this.#native;
  }
}

/**
 * Creates a converter for samples in plain arrays. It is the one that streams use, and needs no daemon.
 *
 * @throws `ERR_INVALID_ARGUMENT`, naming the option that is wrong.
 * @example
 * ```ts
 * const converter = createConverter({
 *   from: { format: 'F32P', rate: 44100, channels: 2 },
 *   to: { format: 'S16', rate: 16000, channels: 1 },
 * });
 * declare const decoder: AsyncIterable<Float32Array[]>;
 * for await (const planes of decoder) send(converter.convert(planes));
 * send(converter.end());
 * converter.close();
 * ```
 */
export function createConverter<From extends SampleFormat, To extends SampleFormat>(
  options: ConverterOptions<From, To>,
): Converter<From, To> {
  return new Converter(options);
}
