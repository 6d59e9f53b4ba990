import { addon } from './addon.js';
import { nativeConverterOptions, type ConverterOptions, type SampleEncoding } from './dsp.js';
import { releaseHandle, type Handle } from './memory.js';

type Native = Handle<'array-converter'>;

/** A typed array of interleaved samples, or a list with one for each channel. */
export type SampleBlocks = ArrayBufferView | readonly ArrayBufferView[];

interface Bindings {
  createArrayConverter(options: object): Native;
  convertArrays(
    converter: Native,
    input: SampleBlocks,
    frames: number,
    output: SampleBlocks,
    room: number,
    counts?: Float64Array,
  ): boolean;
  arrayOutputFor(converter: Native, frames: number, ends: boolean): number;
  arrayInputNeeded(converter: Native, frames: number): number;
  setArraySpeed(converter: Native, speed: number): void;
  resetArrayConverter(converter: Native): void;
}

/** Converts from any format to any other, on the caller's arrays. No method allocates. */
export class ArrayConverter {
  /** The frames that the last {@link convert} has read, and those that it has written. */
  readonly counts = new Float64Array(new ArrayBuffer(16));
  readonly #native = addon<Bindings>();
  readonly #handle: Native;

  /** The options' stream is the input, and their graph is the output. */
  constructor(options: Omit<ConverterOptions, 'direction' | 'pcmPort'>, output: SampleEncoding) {
    const pcmPort = { format: output, planar: false };
    this.#handle = this.#native.createArrayConverter(
      nativeConverterOptions({ ...options, direction: 'playback', pcmPort }),
    );
  }

  /** Returns false, and does nothing, if an output array shares memory with any other array. */
  convert(input: SampleBlocks, frames: number, output: SampleBlocks, room: number): boolean {
    return this.#native.convertArrays(this.#handle, input, frames, output, room, this.counts);
  }

  /** Converts the last input, adds the resampler's tail, and resets. */
  end(input: SampleBlocks, frames: number, output: SampleBlocks, room: number): void {
    this.#native.convertArrays(this.#handle, input, frames, output, room);
  }

  /** The exact output of `frames` more input, with the tail if the signal `ends` there. */
  outputFor(frames: number, ends: boolean): number {
    return this.#native.arrayOutputFor(this.#handle, frames, ends);
  }

  inputNeeded(frames: number): number {
    return this.#native.arrayInputNeeded(this.#handle, frames);
  }

  setSpeed(speed: number): void {
    this.#native.setArraySpeed(this.#handle, speed);
  }

  reset(): void {
    this.#native.resetArrayConverter(this.#handle);
  }

  close(): void {
    releaseHandle(this.#handle);
  }
}
