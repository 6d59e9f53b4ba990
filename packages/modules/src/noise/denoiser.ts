import { createConverter, type Converter } from '@pipewire-ts/spa-node';
import type { Rnnoise } from './rnnoise.js';

/** RNNoise takes blocks of 10 ms at 48 kHz, scaled like 16-bit samples, and is two blocks late. */
const RATE = 48_000;
const BLOCK = 480;
const SCALE = 32_768;
const LATE_BLOCKS = 2;
const MAX_FRAMES = 8192;
/** One NaN or one overflow would stay in the network's memory for good. */
const MAX_SAMPLE = 4;

const resampler = (from: number, to: number): Converter<'F32', 'F32'> =>
  createConverter({
    from: { format: 'F32', rate: from, channels: 1 },
    to: { format: 'F32', rate: to, channels: 1 },
  });

/** Samples that wait for their turn, the oldest at the start. */
class Queue {
  readonly samples: Float32Array;
  length = 0;

  constructor(capacity: number) {
    this.samples = new Float32Array(capacity);
  }

  drop(frames: number): void {
    this.samples.copyWithin(0, frames, this.length);
    this.length -= frames;
  }
}

/** Removes the noise from one channel, at any rate and in pieces of any length. */
export class Denoiser {
  /** The frames by which the output is late. */
  readonly latency: number;
  readonly #rnnoise: Rnnoise;
  readonly #state: number;
  readonly #address: number;
  readonly #up: Converter<'F32', 'F32'>;
  readonly #down: Converter<'F32', 'F32'>;
  readonly #block = new Float32Array(BLOCK);
  readonly #resampled: Float32Array;
  /** The silence that bridges the wait for a whole block, and what the resamplers hold back. */
  readonly #lead: number;
  readonly #noisy: Queue;
  readonly #clean: Queue;

  constructor(rnnoise: Rnnoise, rate: number) {
    this.#rnnoise = rnnoise;
    this.#state = rnnoise._rnnoise_create(0);
    this.#address = rnnoise._malloc(BLOCK * Float32Array.BYTES_PER_ELEMENT);
    this.#up = resampler(rate, RATE);
    this.#down = resampler(RATE, rate);
    this.#lead = this.#up.inputNeeded(BLOCK + this.#down.inputNeeded(1)) + 1;
    this.latency = this.#lead + Math.round((LATE_BLOCKS * BLOCK * rate) / RATE);
    this.#resampled = new Float32Array(this.#lead);
    this.#noisy = new Queue(MAX_FRAMES + this.#lead);
    this.#clean = new Queue(MAX_FRAMES + this.#lead);
    this.reset();
  }

  process(input: Float32Array, output: Float32Array, frames: number): void {
    const noisy = this.#noisy;
    for (let i = 0; i < frames; i++)
      noisy.samples[noisy.length++] = Math.max(-MAX_SAMPLE, Math.min(MAX_SAMPLE, input[i] || 0));
    while (noisy.length >= this.#up.inputNeeded(BLOCK)) this.#cleanBlock();
    for (let i = 0; i < frames; i++) output[i] = this.#clean.samples[i];
    this.#clean.drop(frames);
  }

  /** WebAssembly is compiled when it first runs, and again when it is hot. No cycle should wait for that. */
  warmUp(): void {
    const sound = new Float32Array(MAX_FRAMES).map((_, i) => Math.sin(i * i) / 10);
    this.process(sound, sound, MAX_FRAMES);
    this.reset();
  }

  /** Forgets the sound so far. */
  reset(): void {
    this.#rnnoise._rnnoise_init(this.#state, 0);
    this.#up.reset();
    this.#down.reset();
    this.#noisy.length = 0;
    this.#clean.length = this.#lead;
    this.#clean.samples.fill(0);
  }

  close(): void {
    this.#up.close();
    this.#down.close();
  }

  #cleanBlock(): void {
    const block = this.#block;
    const heap = this.#rnnoise.HEAPF32;
    const first = this.#address / Float32Array.BYTES_PER_ELEMENT;
    this.#noisy.drop(this.#up.convertInto(this.#noisy.samples, block, this.#noisy.length).read);
    for (let i = 0; i < BLOCK; i++) heap[first + i] = block[i] * SCALE;
    this.#rnnoise._rnnoise_process_frame(this.#state, this.#address, this.#address);
    for (let i = 0; i < BLOCK; i++) block[i] = heap[first + i] / SCALE;
    const { written } = this.#down.convertInto(block, this.#resampled);
    const clean = this.#clean;
    for (let i = 0; i < written; i++) clean.samples[clean.length++] = this.#resampled[i];
  }
}
