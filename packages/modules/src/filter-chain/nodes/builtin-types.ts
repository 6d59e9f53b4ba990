import type { BiquadType } from '@pipewire-ts/native-core';
import type { BuiltinFilterNode } from '../graph/types.js';

/** A `bq_raw` node: a biquad that is given by its coefficients. */
export interface RawBiquadFilterNode extends BuiltinFilterNode<
  'bq_raw',
  'b0' | 'b1' | 'b2' | 'a0' | 'a1' | 'a2'
> {
  /** The first coefficients. They win over `control`. */
  readonly config?: {
    /** The set whose `rate` is nearest to the graph's is used. */
    readonly coefficients: readonly Readonly<
      Partial<Record<'rate' | 'b0' | 'b1' | 'b2' | 'a0' | 'a1' | 'a2', number>>
    >[];
  };
}

/** One of the `filters` of a `param_eq` node. */
export interface ParamEqFilter {
  /** The response. */
  readonly type: `bq_${BiquadType}`;
  /** The centre or the corner in Hz. */
  readonly freq: number;
  /** The gain of a shelf or a peak in dB. The default is 0. */
  readonly gain?: number;
  /** The quality factor. The default is 1. */
  readonly q?: number;
}

/** A `param_eq` node: biquads in series, for up to eight channels. */
export interface ParamEqFilterNode extends BuiltinFilterNode<'param_eq'> {
  /**
   * `filters` lists the biquads, and `filename` names an AutoEQ or Equalizer APO file. A key with a
   * number sets that channel, and one without sets all. A later key wins. `positions` names the
   * channels for a file's `Channel:` lines.
   */
  readonly config: Readonly<
    Partial<
      Record<`filters${'' | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8}`, readonly ParamEqFilter[]> &
        Record<`filename${'' | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8}`, string> &
        Record<'positions', readonly string[]>
    >
  >;
}

/** A `delay` node. */
export interface DelayFilterNode extends BuiltinFilterNode<
  'delay',
  'Delay (s)' | 'Feedback' | 'Feedforward'
> {
  /** What the node needs to know before it runs. */
  readonly config?: {
    /** The longest delay in seconds. The default is 1. */
    readonly 'max-delay'?: number;
    /** The latency that the node reports, in seconds. The default is 0. */
    readonly latency?: number;
  };
}

/** The builtins that have no `config`, each with the names of its controls. */
export type SimpleFilterNode =
  | BuiltinFilterNode<'copy' | 'invert' | 'abs' | 'sqrt' | 'mult' | 'max'>
  | BuiltinFilterNode<'mixer', `Gain ${1 | 2 | 3 | 4 | 5 | 6 | 7 | 8}`>
  | BuiltinFilterNode<`bq_${BiquadType}`, 'Freq' | 'Q' | 'Gain'>
  | BuiltinFilterNode<'recip' | 'null', 'Control'>
  | BuiltinFilterNode<'clamp', 'Control' | 'Min' | 'Max'>
  | BuiltinFilterNode<'linear', 'Control' | 'Mult' | 'Add'>
  | BuiltinFilterNode<'exp', 'Control' | 'Base'>
  | BuiltinFilterNode<'log', 'Control' | 'Base' | 'M1' | 'M2'>
  | BuiltinFilterNode<'sine', 'Freq' | 'Ampl' | 'Phase' | 'Offset'>
  | BuiltinFilterNode<'ramp', 'Start' | 'Stop' | 'Duration (s)'>
  | BuiltinFilterNode<'dcblock', 'R'>
  | BuiltinFilterNode<'zeroramp', 'Gap (s)' | 'Duration (s)'>
  | BuiltinFilterNode<
      'noisegate',
      'Level' | 'Open Threshold' | 'Close Threshold' | 'Attack (s)' | 'Hold (s)' | 'Release (s)'
    >;
