import { createFilter, type BiquadType } from '@pipewire-ts/native-core';
import type { NodeContext, NodeType } from '../node-type.js';
import type { Place } from '../place.js';

/** The type of each biquad that is designed from a frequency, by its label. */
export const BIQUAD_TYPES: Record<`bq_${BiquadType}`, BiquadType> = {
  bq_lowpass: 'lowpass',
  bq_highpass: 'highpass',
  bq_bandpass: 'bandpass',
  bq_lowshelf: 'lowshelf',
  bq_highshelf: 'highshelf',
  bq_peaking: 'peaking',
  bq_notch: 'notch',
  bq_allpass: 'allpass',
};

const IDENTITY = { b0: 1, b1: 0, b2: 0, a0: 1, a1: 0, a2: 0 };

interface Candidate {
  set: Place;
  coefficients: Record<string, number>;
  /** From the graph's rate, in Hz. */
  distance: number;
}

function readCoefficients(set: Place, { rate, warn }: NodeContext): Candidate {
  set.warnOfOtherKeys(['rate', ...Object.keys(IDENTITY)], warn);
  const coefficients = Object.fromEntries(
    Object.entries(IDENTITY).map(([name, fallback]) => [name, set.at(name).number({ fallback })]),
  );
  return { set, coefficients, distance: Math.abs(set.at('rate').number({ fallback: 0 }) - rate) };
}

const raw: NodeType = (node, context) => {
  const config = node.at('config');
  config.warnOfOtherKeys(['coefficients'], context.warn);
  const nearest = config
    .at('coefficients')
    .items()
    .map((set) => readCoefficients(set, context))
    .sort((a, b) => a.distance - b.distance)
    .at(0);
  const coefficients = nearest?.coefficients;
  if (nearest && Math.fround(nearest.coefficients.a0) === 0)
    throw nearest.set.at('a0').expected('a number other than 0, as the rest is divided by it');
  return () => createFilter('biquad', { rate: context.rate, type: 'raw', coefficients });
};

const designed =
  (type: BiquadType): NodeType =>
  (_, { rate }) =>
  () =>
    createFilter('biquad', { rate, type });

/** The biquads by their label. */
export const biquads: Record<string, NodeType> = {
  ...Object.fromEntries(
    Object.entries(BIQUAD_TYPES).map(([label, type]) => [label, designed(type)]),
  ),
  bq_raw: raw,
};
