import type { ConvolverFilterNode, SpatializerFilterNode } from '../nodes/convolution-types.js';
import type {
  DelayFilterNode,
  ParamEqFilterNode,
  RawBiquadFilterNode,
  SimpleFilterNode,
} from '../nodes/builtin-types.js';
import type {
  BusyFilterNode,
  LadspaFilterNode,
  LoudnessFilterNode,
  LufsToGainFilterNode,
  Lv2FilterNode,
} from '../nodes/hosted-types.js';

/** What every node of a {@link FilterGraph} has. `Control` is the names of its controls. */
export interface FilterNodeBase<Control extends string = string> {
  /** The name by which links and controls find the node, as in `name:Port`. */
  readonly name?: string;
  /** The first values of the node's controls. A value outside a control's range is clamped. */
  readonly control?: [Control] extends [never]
    ? Readonly<Record<string, never>>
    : { readonly [Name in Control]?: number };
}

/** A node that needs no plugin. `Control` is the names of its controls. */
export interface BuiltinFilterNode<
  Label extends string,
  Control extends string = never,
> extends FilterNodeBase<Control> {
  /** Marks a builtin. */
  readonly type: 'builtin';
  /** Which builtin it is. */
  readonly label: Label;
}

/** A node that runs a plugin of `defineNode`. */
export interface PluginFilterNode extends FilterNodeBase {
  /** Marks a plugin of `defineNode`. */
  readonly type: 'plugin';
  /** The file or package whose default export is the plugin. */
  readonly plugin: string | URL;
  /** The plugin's arguments. */
  readonly config?: object;
}

/** One node of a {@link FilterGraph}. Its `type` and `label` decide what else it takes. */
// prettier-ignore
export type FilterNode =
  | SimpleFilterNode
  | RawBiquadFilterNode
  | ParamEqFilterNode
  | DelayFilterNode
  | ConvolverFilterNode
  | SpatializerFilterNode
  | BuiltinFilterNode<'debug', 'Control'>
  | BusyFilterNode
  | LadspaFilterNode
  | Lv2FilterNode
  | LoudnessFilterNode
  | LufsToGainFilterNode
  | PluginFilterNode;

/** Joins two audio ports, or two controls. A port is written `node:Port`. */
export interface FilterLink {
  /** The port that gives the signal. It may feed many links. */
  readonly output: string;
  /** The port that takes the signal. It takes one link at most. */
  readonly input: string;
}

/** Lets a stream's volume set a control, instead of scaling the samples. */
export interface FilterVolume {
  /** The control, as `node:Port`. */
  readonly control: string;
  /** The control's value at silence. The default is 0. */
  readonly min?: number;
  /** The control's value at full volume. The default is 1. */
  readonly max?: number;
  /** `cubic` takes the volume's cube root first, which is what a slider shows. The default is `linear`. */
  readonly scale?: 'linear' | 'cubic';
}

/**
 * The `filter.graph` of a filter-chain, in the shape that PipeWire's configuration gives it.
 * @example
 * ```ts
 * const graph: FilterGraph = {
 *   nodes: [{ type: 'builtin', name: 'bass', label: 'bq_lowshelf', control: { Freq: 100, Gain: 6 } }],
 * };
 * ```
 */
export interface FilterGraph {
  /** The filters, at most 4,096. */
  readonly nodes: readonly FilterNode[];
  /** The links between the nodes. They must form no cycle. */
  readonly links?: readonly FilterLink[];
  /**
   * The port that takes each input channel, or `null` to drop the channel. The default is the first
   * node's inputs. The graph is copied as often as it takes to serve all channels.
   */
  readonly inputs?: readonly (string | null)[];
  /** The port that gives each output channel, or `null` for silence. The default is the last node's outputs. */
  readonly outputs?: readonly (string | null)[];
  /** The controls that follow the capture stream's volume, one for each channel in turn. */
  readonly 'capture.volumes'?: readonly FilterVolume[];
  /** The controls that follow the playback stream's volume, one for each channel in turn. */
  readonly 'playback.volumes'?: readonly FilterVolume[];
}
