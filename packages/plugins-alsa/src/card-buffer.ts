import {
  ENCODING_BYTES,
  releaseHandle,
  type AlsaCalls,
  type AlsaPcm,
} from '@pipewire-ts/native-core';
import type { PcmInfo } from '@pipewire-ts/spa-node';
import type { PcmTuning } from './args.js';
import { alsa } from './library.js';
import { ALSA_FORMATS } from './pcm-formats.js';

/** Room for three of the longest cycles that PipeWire runs at 48 kHz. */
const BUFFER_SECONDS = (3 * 8192) / 48_000;
const SILENCE_FRAMES = 1024;

/** An open PCM, and how full its buffer is meant to be when a cycle begins. */
export class CardBuffer {
  readonly rate: number;
  readonly headroom: number;
  /** The graph's cycle in the card's frames. */
  cycle = 0;
  /** As of `measure`: the frames until the next cycle is due, negative if it is overdue. */
  lead = 0;
  readonly #calls: AlsaCalls = alsa();
  readonly #pcm: AlsaPcm;
  readonly #size: number;
  readonly #silence: Uint8Array;

  constructor(
    device: string,
    readonly capture: boolean,
    { format, channels, rate }: PcmInfo,
    { period = 256, headroom }: PcmTuning,
  ) {
    this.#pcm = this.#calls.openPcm(device, capture);
    try {
      const size = Math.ceil(BUFFER_SECONDS * rate) + 2 * (headroom ?? period);
      const name = ALSA_FORMATS[format];
      const given = this.#calls.configurePcm(this.#pcm, name, channels, rate, period, size);
      this.#size = given.buffer;
      this.headroom = headroom ?? given.period;
    } catch (error) {
      this.close();
      throw error;
    }
    this.rate = rate;
    this.#silence = new Uint8Array(SILENCE_FRAMES * channels * ENCODING_BYTES[format]);
    this.silence(this.#silence, SILENCE_FRAMES);
  }

  /** A cycle and the headroom, as far as that leaves room for another cycle. */
  get target(): number {
    return Math.max(Math.min(this.cycle + this.headroom, this.#size - this.cycle), 1);
  }

  /** Updates `lead`. It returns false after an xrun, a system suspend or an unplugging. */
  measure(): boolean {
    const available = this.#calls.pcmAvailable(this.#pcm);
    if (available < 0) return false;
    this.lead = this.capture ? this.target - available : this.#size - available - this.target;
    return true;
  }

  /**
   * Starts afresh from any state, for playback with silence, in a cycle that began `late` frames
   * ago. Gives a negative errno if it fails.
   */
  restart(late: number): number {
    this.stop();
    let result = this.#calls.preparePcm(this.#pcm);
    const silence = this.capture ? 0 : this.target - Math.min(late, this.headroom >> 1);
    for (let left = silence; left > 0 && result >= 0; left -= SILENCE_FRAMES)
      result = this.#calls.transferPcm(this.#pcm, this.#silence, Math.min(left, SILENCE_FRAMES));
    return result < 0 ? result : this.#calls.startPcm(this.#pcm);
  }

  /** Whether all frames were read or written. */
  transfer(bytes: Uint8Array, frames: number): boolean {
    return this.#calls.transferPcm(this.#pcm, bytes, frames) === frames;
  }

  silence(bytes: Uint8Array, frames: number): void {
    this.#calls.fillSilence(this.#pcm, bytes, frames);
  }

  skip(frames: number): void {
    this.#calls.skipPcm(this.#pcm, frames);
  }

  stop(): void {
    this.#calls.stopPcm(this.#pcm);
  }

  close(): void {
    releaseHandle(this.#pcm);
  }
}
