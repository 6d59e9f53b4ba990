import type { Filter } from '@pipewire-ts/native-core';
import type { Place } from './place.js';

/** What a node's type is told about the graph. */
export interface NodeContext {
  /** The sample rate in Hz. */
  rate: number;
  /** Tells the user of something that stock ignores, and that keeps nothing from running. */
  warn: (error: Error) => void;
}

/** Makes the node's filter. A graph that is copied per channel calls it once for each copy. */
export type FilterMaker = () => Promise<Filter>;

/**
 * Reads one entry of `nodes`: its `plugin`, `label` and `config`, and the files that those name.
 * The graph itself sees to `name`, `control` and the links.
 */
export type NodeType = (node: Place, context: NodeContext) => FilterMaker | Promise<FilterMaker>;
