import type { BuiltinFilterNode, FilterNodeBase } from '../graph/types.js';

/** A node that runs a LADSPA plugin in this process. Ports go by their names. */
export interface LadspaFilterNode extends FilterNodeBase {
  /** Marks a LADSPA plugin. */
  readonly type: 'ladspa';
  /** The library: an absolute path, or a name to find in `LADSPA_PATH`, such as `caps`. */
  readonly plugin: string;
  /** Which of the library's plugins it is. */
  readonly label: string;
}

/** A node that runs an LV2 plugin in this process. Ports go by their symbols. */
export interface Lv2FilterNode extends FilterNodeBase {
  /** Marks an LV2 plugin. */
  readonly type: 'lv2';
  /** The plugin's URI, as `lv2ls` prints it. */
  readonly plugin: string;
  /** Ignored, as in stock PipeWire. */
  readonly label?: string;
  /** The plugin's state: a value for the URI of each property. */
  readonly config?: Readonly<Record<string, string | number | boolean>>;
}

/** A node that passes up to seven channels on, and gives their loudness as controls. */
export interface LoudnessFilterNode extends FilterNodeBase<never> {
  /** Marks the nodes for EBU R 128. */
  readonly type: 'ebur128';
  /** Marks the meter. */
  readonly label: 'ebur128';
  /** How it measures. */
  readonly config?: {
    /** The seconds that `Global LUFS` and `Range LU` look back: 10 by default, at most 3,600. */
    readonly 'max-history'?: number;
    /** The seconds that `Window LUFS` looks back: 0 by default, at most 30. */
    readonly 'max-window'?: number;
    /** Whether `Global LUFS` and `Range LU` look back without a limit, to a precision of 0.1 LU. */
    readonly 'use-histogram'?: boolean;
    /** Whether to add the channels as the standard says. By default it averages them, as stock does. */
    readonly 'sum-channels'?: boolean;
  };
}

/** A node whose `Gain` brings the loudness `LUFS` to `Target LUFS`. */
export interface LufsToGainFilterNode extends FilterNodeBase<'LUFS' | 'Target LUFS'> {
  /** Marks the nodes for EBU R 128. */
  readonly type: 'ebur128';
  /** Marks the conversion. */
  readonly label: 'lufs2gain';
}

/** A node without ports that takes up time, to show how a graph bears load. */
export interface BusyFilterNode extends BuiltinFilterNode<'busy'> {
  /** How much time it takes. */
  readonly config?: {
    /** The share of each cycle that it sleeps, at most 1,000. */
    readonly 'wait-percent'?: number;
    /** The share of each cycle that it keeps the CPU busy, at most 1,000. */
    readonly 'cpu-percent'?: number;
  };
}
