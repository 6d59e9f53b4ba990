// One channel of an Apple Lossless packet: residuals in an adaptive Rice code, and an adaptive predictor.

/** Reads bits, the highest first. Past the end they are zeros. */
export class AlacBits {
  constructor(
    readonly bytes: Uint8Array,
    public position = 0,
  ) {}

  /** The next bits, left in place at the top of a word. 25 or more of them are valid. */
  peek(): number {
    const { bytes, position } = this;
    const at = position >>> 3;
    const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    return word << (position & 7);
  }

  /** From 1 to 32 bits. */
  read(count: number): number {
    if (count > 24) return (this.read(count - 16) << 16) | this.read(16);
    const value = this.peek() >>> (32 - count);
    this.position += count;
    return value;
  }

  checkEnd(): void {
    if (this.position > 8 * this.bytes.length) throw new Error('the packet ends too early');
  }
}

export interface RiceCode {
  /** How fast the running mean follows the residuals, in 512ths. */
  adaptation: number;
  firstMean: number;
  maxBits: number;
}

interface Predictor {
  /** Whether the residuals are themselves differences. */
  twoStages: boolean;
  shift: number;
  /** Scales the Rice code's adaptation, in quarters. */
  riceFactor: number;
  /** The first is for the latest sample. */
  weights: Int16Array;
}

/** The running mean is a fixed-point number. */
const MEAN_SHIFT = 9;
const MAX_MEAN = 0xffff;
/** Below this mean, the length of a run of zeros follows each residual. */
const QUIET_MEAN = 128;
const MAX_RUN = 0xffff;
const ESCAPE_ONES = 9;
/** This number of weights stands for plain differences. */
const DIFFERENCES = 31;

export function readPredictor(bits: AlacBits): Predictor {
  const [mode, shift, riceFactor, order] = [4, 4, 3, 5].map((count) => bits.read(count));
  const weights = Int16Array.from({ length: order }, () => bits.read(16));
  return { twoStages: mode !== 0, shift, riceFactor, weights };
}

function readRice(bits: AlacBits, lowBits: number, escapeBits: number): number {
  const ones = Math.min(Math.clz32(~bits.peek()), ESCAPE_ONES);
  bits.position += Math.min(ones + 1, ESCAPE_ONES);
  if (ones === ESCAPE_ONES) return bits.read(escapeBits) >>> 0;
  const multiple = ones * ((1 << lowBits) - 1);
  const rest = bits.read(lowBits);
  if (rest > 1) return multiple + rest - 1;
  // A rest of 0 is one bit shorter.
  bits.position--;
  return multiple;
}

/** Fills a `plane` of zeros. */
export function readResiduals(
  bits: AlacBits,
  plane: Int32Array,
  width: number,
  { adaptation, firstMean, maxBits }: RiceCode,
  { riceFactor }: Predictor,
): void {
  const speed = (adaptation * riceFactor) >> 2;
  for (let i = 0, mean = firstMean, afterRun = 0; i < plane.length;) {
    const lowBits = Math.min(31 - Math.clz32((mean >>> MEAN_SHIFT) + 3), maxBits);
    // A run of zeros is not followed by a zero, so that residual is stored less one.
    const folded = readRice(bits, lowBits, width) + afterRun;
    plane[i++] = (folded >>> 1) ^ -(folded & 1);
    mean = folded > MAX_MEAN ? MAX_MEAN : mean + speed * folded - ((speed * mean) >>> MEAN_SHIFT);
    afterRun = 0;
    if (mean >= QUIET_MEAN || i === plane.length) continue;
    const runBits = Math.clz32(mean) - 24 + ((mean + 16) >> 6);
    const run = readRice(bits, Math.min(runBits, maxBits), 16);
    if ((i += run) > plane.length) throw new Error('the packet has too many samples');
    afterRun = run < MAX_RUN ? 1 : 0;
    mean = 0;
  }
}

/** Turns the residuals in a `plane` into samples of `width` bits. */
export function restore(plane: Int32Array, width: number, predictor: Predictor): void {
  const { twoStages, shift, weights } = predictor;
  const [order, unused, half] = [weights.length, 32 - width, (1 << shift) >> 1];
  const sumUp = (end: number): void => {
    for (let i = 1; i < end; i++) plane[i] = ((plane[i] + plane[i - 1]) << unused) >> unused;
  };
  if (twoStages) sumUp(plane.length);
  if (order === DIFFERENCES) return sumUp(plane.length);
  if (order === 0) return;
  sumUp(Math.min(order + 1, plane.length));
  for (let i = order + 1; i < plane.length; i++) {
    const base = plane[i - order - 1];
    let sum = half;
    for (let j = 0; j < order; j++)
      sum = (sum + Math.imul(weights[j], plane[i - 1 - j] - base)) | 0;
    let error = plane[i];
    plane[i] = ((error + base + (sum >> shift)) << unused) >> unused;
    // The weights move by one against the error, the oldest first, until the error is used up.
    const direction = error > 0 ? 1 : -1;
    for (let j = order - 1; j >= 0 && error * direction > 0; j--) {
      const difference = (base - plane[i - 1 - j]) | 0;
      const step = difference > 0 ? direction : difference < 0 ? -direction : 0;
      weights[j] -= step;
      error -= (order - j) * (Math.imul(difference, step) >> shift);
    }
  }
}
