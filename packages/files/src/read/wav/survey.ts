// Gathers what 32-bit samples show of their true width.
import { samplesOf } from '../../formats/sample-arrays.js';

/** The sizes of nearly all samples in Cool Edit's floats, whose full scale is 2^23. */
const [SMALLEST_FLOAT, LARGEST_FLOAT] = [2 ** -16, 2 ** 24];

const WINDOW_FRAMES = 512;
/** The least share of hiss's power that the two steps before cannot predict. A tone has nearly none. */
const HISS_SURPRISE = 0.05;
/** The most that hiss's level changes from one window to the next. */
const HISS_SPREAD = 0.14;
/** The least mean size of hiss's steps, against their RMS. Beats and speech come in bursts. */
const HISS_EVENNESS = 0.74;
/** A microphone's hiss with greater steps, as a share of the range, would have peaks beyond the range. */
const LOUDEST_HISS = 0.35;
/** Much of music and speech passes for hiss, but little hiss passes for sound. */
const HISS_WEIGHT = 0.3;

/** What the samples so far have in common, if each is read from its low `bits`. */
export class Survey {
  #usedBits = 0;
  #least = 0;
  #greatest = 0;
  #floats = true;
  /** The levels of the windows with sound, less those of the windows with hiss. */
  #soundOverHiss = 0;
  readonly #window: Int32Array;
  #filled = 0;
  readonly #lastLevels: number[] = [];

  constructor(
    readonly bits: number,
    private readonly channels: number,
  ) {
    this.#window = new Int32Array(WINDOW_FRAMES * channels);
  }

  /** Takes whole frames. */
  add(bytes: Uint8Array): void {
    const samples = samplesOf(bytes, 'S32');
    for (let i = 0; i < samples.length; i++) {
      const sample = samples[i];
      this.#usedBits |= sample;
      if (sample < this.#least) this.#least = sample;
      if (sample > this.#greatest) this.#greatest = sample;
      this.#window[this.#filled++] = sample << (32 - this.bits);
      if (this.#filled < this.#window.length) continue;
      for (let channel = 0; channel < this.channels; channel++) this.#weigh(channel);
      this.#filled = 0;
    }
    this.#floats &&= new Float32Array(samples.buffer).every(
      (x) => x === 0 || (Math.abs(x) > SMALLEST_FLOAT && Math.abs(x) < LARGEST_FLOAT),
    );
  }

  /** How many of the lowest bits are 0 in all samples; 32 for silence. */
  get zeroBits(): number {
    return this.#usedBits === 0 ? 32 : 31 - Math.clz32(this.#usedBits & -this.#usedBits);
  }

  get peak(): number {
    return Math.max(this.#greatest, -this.#least);
  }

  /** Whether all fit in the low bits. Most drivers repeat the sign above those, and some leave zeros. */
  get fitsLow(): boolean {
    const half = 2 ** (this.bits - 1);
    return this.#least >= -half && this.#greatest < (this.#least < 0 ? half : 2 * half);
  }

  /** Integers at the top would leave their low byte 0. */
  get areFloats(): boolean {
    return this.#floats && this.zeroBits < 8;
  }

  /** Whether there is more in the samples than the hiss of a quiet room. */
  get hasSound(): boolean {
    return this.#soundOverHiss > 0;
  }

  /** Judges a channel by its steps from sample to sample, which have little of a room's hum and rumble. */
  #weigh(channel: number): void {
    const [window, { channels }] = [this.#window, this];
    let [size, power, withLast, withEarlier, last, earlier] = [0, 0, 0, 0, 0, 0];
    for (let at = channels + channel; at < window.length; at += channels) {
      const step = (window[at] - window[at - channels]) / 2 ** 31;
      size += Math.abs(step);
      power += step * step;
      withLast += step * last;
      withEarlier += step * earlier;
      earlier = last;
      last = step;
    }
    if (power === 0) return;
    const level = Math.sqrt(power / WINDOW_FRAMES);
    // The partial correlations with the last step and the one before.
    const first = withLast / power;
    const second = (withEarlier / power - first ** 2) / (1 - first ** 2);
    const lastLevel = this.#lastLevels[channel] ?? level;
    this.#lastLevels[channel] = level;
    const isHiss =
      Math.abs(level - lastLevel) < HISS_SPREAD * level &&
      (1 - first ** 2) * (1 - second ** 2) > HISS_SURPRISE &&
      size / WINDOW_FRAMES > HISS_EVENNESS * level &&
      level < LOUDEST_HISS;
    // A click is over within a window, and counts for no more than what came before.
    this.#soundOverHiss += isHiss ? -HISS_WEIGHT * level : Math.min(level, lastLevel);
  }
}
