import { createFilter } from '@pipewire-ts/native-core';
import type { NodeType } from '../node-type.js';

/** A node type whose code is imported when a graph first has such a node. */
export const onFirstUse =
  (load: () => Promise<NodeType>): NodeType =>
  async (node, context) =>
    (await load())(node, context);

const copy: NodeType =
  (_, { rate }) =>
  () =>
    createFilter('copy', { rate });

/** The nodes of `type = builtin`, by their `label`. */
const builtins: Record<string, NodeType> = {
  copy,
};

/** The nodes by their `type`. */
export const nodeTypes: Record<string, NodeType> = {
  builtin: (node, context) => node.at('label').choose('label', builtins)(node, context),
};
