// One channel of a FLAC frame. Samples are doubles, which hold the 33 bits of a side channel and
// the 52 bits of a prediction's sum exactly.
import type { BitReader } from './bit-reader.js';

const [CONSTANT, VERBATIM, FIRST_FIXED, FIRST_LINEAR] = [0, 1, 8, 32];
const FIXED_PREDICTORS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]].map((weights) =>
  Float64Array.from(weights),
);
const RESERVED_PRECISION = 16;

const invalid = (what: string): Error => new Error(`a FLAC frame has an invalid ${what}`);

export function readSubframe(reader: BitReader, samples: Float64Array, depth: number): void {
  // With the bit before the type, which must be 0.
  const type = reader.unsigned(7);
  const wastedBits = reader.unsigned(1) ? reader.unary() + 1 : 0;
  const bits = depth - wastedBits;
  if (bits < 1) throw invalid('number of wasted bits');

  if (type === CONSTANT) samples.fill(reader.signed(bits));
  else if (type === VERBATIM) readPlain(reader, samples, 0, samples.length, bits);
  else if (type >= FIRST_LINEAR && type < 2 * FIRST_LINEAR) {
    const weights = new Float64Array(type - FIRST_LINEAR + 1);
    readPlain(reader, samples, 0, weights.length, bits);
    const [precision, shift] = [reader.unsigned(4) + 1, reader.signed(5)];
    if (precision === RESERVED_PRECISION || shift < 0) throw invalid('predictor');
    for (let i = 0; i < weights.length; i++) weights[i] = reader.signed(precision) / (1 << shift);
    readResidual(reader, samples, weights.length);
    predict(samples, weights);
  } else {
    const weights = FIXED_PREDICTORS[type - FIRST_FIXED];
    if (!weights) throw invalid('kind of subframe');
    readPlain(reader, samples, 0, weights.length, bits);
    readResidual(reader, samples, weights.length);
    predict(samples, weights);
  }

  const scale = 2 ** wastedBits;
  if (scale > 1) for (let i = 0; i < samples.length; i++) samples[i] *= scale;
}

function readPlain(
  reader: BitReader,
  values: Float64Array,
  from: number,
  to: number,
  bits: number,
): void {
  for (let i = from; i < to; i++) values[i] = reader.signed(bits);
}

/** Reads what the prediction misses, for each sample after the first `order`. */
function readResidual(reader: BitReader, samples: Float64Array, order: number): void {
  const method = reader.unsigned(2);
  const size = samples.length / (1 << reader.unsigned(4));
  if (method > 1 || !Number.isInteger(size) || size < order) throw invalid('residual');
  const parameterBits = 4 + method;
  const escape = (1 << parameterBits) - 1;
  for (let from = order, to = size | 0; to <= samples.length; from = to, to += size | 0) {
    const parameter = reader.unsigned(parameterBits);
    if (parameter === escape) readPlain(reader, samples, from, to, reader.unsigned(5));
    else reader.rice(samples, from, to, parameter);
  }
}

/** Adds the prediction to each residual. The first weight is for the nearest sample. */
function predict(samples: Float64Array, weights: Float64Array): void {
  const order = weights.length;
  for (let i = order; i < samples.length; i++) {
    let sum = 0;
    // The nearest sample comes last, so that the processor need not wait for it.
    for (let back = order; back > 0; back--) sum += weights[back - 1] * samples[i - back];
    samples[i] += Math.floor(sum);
  }
}
