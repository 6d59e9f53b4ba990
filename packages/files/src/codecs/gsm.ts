// GSM full rate, after the decoder in section 4.3 of GSM 06.10. The constants and each rounding are
// the standard's, which fixes them so that every decoder gives the same samples.
import { clamp16, type BlockCodec } from './block-codec.js';

const [FRAME_SAMPLES, SUBFRAME_SAMPLES] = [160, 40];
const [MIN_LAG, MAX_LAG] = [40, 120];
const [PULSES, PULSE_SPACING] = [13, 3];
const PITCH_GAINS = [3277, 11469, 21299, 32767];
const DE_EMPHASIS = 28180;

/** How each of the filter's log-area ratios is coded. */
const RATIOS = [
  { bits: 6, offset: 0, scale: 13107 },
  { bits: 6, offset: 0, scale: 13107 },
  { bits: 5, offset: 2048, scale: 13107 },
  { bits: 5, offset: -2560, scale: 13107 },
  { bits: 4, offset: 94, scale: 19223 },
  { bits: 4, offset: -1792, scale: 17476 },
  { bits: 3, offset: -341, scale: 31454 },
  { bits: 3, offset: -1144, scale: 29708 },
];
const ORDER = RATIOS.length;

/** Over a frame's first 40 samples, the ratios move in three steps from the last frame's to its own. */
const BLENDS: [end: number, blend: (old: number, fresh: number) => number][] = [
  [13, (old, fresh) => (old >> 2) + (fresh >> 2) + (old >> 1)],
  [27, (old, fresh) => (old >> 1) + (fresh >> 1)],
  [40, (old, fresh) => (old >> 2) + (fresh >> 2) + (fresh >> 1)],
  [FRAME_SAMPLES, (_, fresh) => fresh],
];

/** Each of these frames leaves at most 65% of the earlier excitation, so in the end not a bit is left. */
const FADING_FRAMES = 200;
const [RATIO_BITS, LAG_BITS, GAIN_BITS, SUBFRAME_BITS, FRAME_BITS] = [36, 7, 2, 56, 260];

type ReadBits = (count: number) => number;

/** The rounded product of two fractions of 15 bits. */
const times = (a: number, b: number): number => (Math.imul(a, b) + 0x4000) >> 15;

/** The standard's three straight lines from a log-area ratio to a reflection coefficient. */
function reflectionOf(ratio: number): number {
  const size = Math.abs(ratio);
  const result = size < 11059 ? 2 * size : size < 20070 ? size + 11059 : (size >> 2) + 26112;
  return Math.sign(ratio) * clamp16(result);
}

class Synthesizer {
  /** The last `MAX_LAG` samples of the excitation, and then the frame's. */
  readonly #excitation = new Int16Array(MAX_LAG + FRAME_SAMPLES);
  readonly #reflections = new Int32Array(ORDER);
  readonly #lattice = new Int32Array(ORDER + 1);
  #ratios = RATIOS.map(() => 0);
  #lag = MIN_LAG;
  #lastOutput = 0;

  decodeFrame(read: ReadBits, samples: Int16Array): void {
    const old = this.#ratios;
    this.#ratios = RATIOS.map(({ bits, offset, scale }) => {
      const signed = read(bits) - (1 << (bits - 1));
      return clamp16(2 * times(scale, clamp16((signed << 10) - 2 * offset)));
    });
    this.#excitation.copyWithin(0, FRAME_SAMPLES);
    for (let at = 0; at < FRAME_SAMPLES; at += SUBFRAME_SAMPLES) this.#excite(read, MAX_LAG + at);
    let start = 0;
    for (const [end, blend] of BLENDS) {
      for (let i = 0; i < ORDER; i++)
        this.#reflections[i] = reflectionOf(blend(old[i], this.#ratios[i]));
      this.#filter(samples, start, end);
      start = end;
    }
  }

  /** A subframe's excitation is an echo of an earlier one, plus evenly spaced pulses. */
  #excite(read: ReadBits, start: number): void {
    const excitation = this.#excitation;
    const lag = read(LAG_BITS);
    if (lag >= MIN_LAG && lag <= MAX_LAG) this.#lag = lag;
    const gain = PITCH_GAINS[read(GAIN_BITS)];
    for (let at = start; at < start + SUBFRAME_SAMPLES; at++)
      excitation[at] = times(gain, excitation[at - this.#lag]);

    const firstPulse = start + read(2);
    // The pulses' peak is a float with 3 bits of mantissa. Small peaks lack the leading 1.
    const peak = read(6);
    let shift = 7 - Math.max(1, peak >> 3);
    let mantissa = peak < 8 ? peak : 8 + (peak & 7);
    for (; mantissa < 8; shift++) mantissa = 2 * mantissa + 1;
    const scale = 2048 * (mantissa + 1) - 1;
    for (let n = 0, at = firstPulse; n < PULSES; n++, at += PULSE_SPACING) {
      const pulse = (times(scale, (2 * read(3) - 7) << 12) + ((1 << shift) >> 1)) >> shift;
      excitation[at] = clamp16(excitation[at] + pulse);
    }
  }

  #filter(samples: Int16Array, start: number, end: number): void {
    const [lattice, reflections] = [this.#lattice, this.#reflections];
    for (let at = start; at < end; at++) {
      let value = this.#excitation[MAX_LAG + at];
      for (let i = ORDER - 1; i >= 0; i--) {
        value = clamp16(value - times(reflections[i], lattice[i]));
        lattice[i + 1] = clamp16(lattice[i] + times(reflections[i], value));
      }
      lattice[0] = value;
      this.#lastOutput = clamp16(value + times(this.#lastOutput, DE_EMPHASIS));
      // The output has 13 bits.
      samples[at] = clamp16(2 * this.#lastOutput) & ~7;
    }
  }
}

/** For fields of up to 8 bits, which can span two bytes. */
function bitsOf(block: Buffer, first: 'low' | 'high', position = 0): ReadBits {
  return (count) => {
    const [at, used] = [position >> 3, position & 7];
    const next = at + 1 < block.length ? block[at + 1] : 0;
    position += count;
    const bits =
      first === 'low'
        ? (block[at] | (next << 8)) >> used
        : ((block[at] << 8) | next) >> (16 - used - count);
    return bits & ((1 << count) - 1);
  };
}

/** For the frame at bit `start`. With the greatest pitch gain, an echo such as a steady tone never fades. */
function frameFades(block: Buffer, first: 'low' | 'high', start: number): boolean {
  for (let at = start + RATIO_BITS; at < start + FRAME_BITS; at += SUBFRAME_BITS)
    if (bitsOf(block, first, at + LAG_BITS)(GAIN_BITS) === PITCH_GAINS.length - 1) return false;
  return true;
}

const [FRAME_BYTES, PAIR_BYTES] = [33, 65];
const [SIGNATURE, SIGNATURE_BITS] = [0xd, 4];

/** Frames of 33 bytes that start with a signature, as in AIFF-C and CAF. */
export const gsm: BlockCodec = {
  name: 'gsm',
  blockBytes: FRAME_BYTES,
  framesIn: (bytes) => (bytes < FRAME_BYTES ? 0 : FRAME_SAMPLES),
  memory: { fades: (block) => frameFades(block, 'high', SIGNATURE_BITS), blocks: FADING_FRAMES },
  createDecoder() {
    const synthesizer = new Synthesizer();
    return (block, samples) => {
      const read = bitsOf(block, 'high');
      if (read(SIGNATURE_BITS) !== SIGNATURE) return false;
      synthesizer.decodeFrame(read, samples);
      return true;
    };
  },
};

/** Microsoft's packing, known as WAV49: two frames in 65 bytes. */
export const wavGsm: BlockCodec = {
  name: 'gsm',
  blockBytes: PAIR_BYTES,
  framesIn: (bytes) => Math.floor((2 * bytes) / PAIR_BYTES) * FRAME_SAMPLES,
  memory: {
    fades: (block) => [0, FRAME_BITS].some((at) => frameFades(block, 'low', at)),
    blocks: FADING_FRAMES,
  },
  createDecoder() {
    const synthesizer = new Synthesizer();
    return (block, samples) => {
      const read = bitsOf(block, 'low');
      for (let at = 0; at < samples.length; at += FRAME_SAMPLES)
        synthesizer.decodeFrame(read, samples.subarray(at));
      return true;
    };
  },
};
