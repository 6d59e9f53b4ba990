import { createFilter, type FilterKinds } from '@pipewire-ts/native-core';
import type { NodeType } from '../node-type.js';

const simple =
  <Kind extends keyof FilterKinds>(kind: Kind, settings: FilterKinds[Kind]): NodeType =>
  (_, { rate }) =>
  () =>
    createFilter(kind, { ...settings, rate });

const FUNCTIONS = ['invert', 'abs', 'sqrt', 'recip', 'clamp', 'linear', 'exp', 'log'] as const;

/** The builtins that have no `config`, by their label. */
export const simpleBuiltins: Record<string, NodeType> = {
  copy: simple('copy', {}),
  null: simple('discard', {}),
  mixer: simple('combine', { operation: 'sum' }),
  mult: simple('combine', { operation: 'product' }),
  max: simple('combine', { operation: 'maximum' }),
  ...Object.fromEntries(FUNCTIONS.map((name) => [name, simple('math', { function: name })])),
  sine: simple('sine', {}),
  ramp: simple('ramp', {}),
  dcblock: simple('dcBlock', {}),
  zeroramp: simple('zeroRamp', {}),
  noisegate: simple('noiseGate', {}),
};
