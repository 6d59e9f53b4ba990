import type { NodeType } from '../node-type.js';
import { biquads } from './biquad.js';
import { delay } from './delay.js';
import { busy, debug } from './diagnostics.js';
import { ebur128 } from './ebur128.js';
import { ladspa } from './ladspa.js';
import { lv2 } from './lv2.js';
import { paramEq } from './param-eq.js';
import { simpleBuiltins } from './simple.js';

/** A node type whose code is imported when a graph first has such a node. */
export const onFirstUse =
  (load: () => Promise<NodeType>): NodeType =>
  async (node, context) =>
    (await load())(node, context);

/** The nodes of `type = builtin`, by their `label`. */
const builtins: Record<string, NodeType> = {
  ...simpleBuiltins,
  ...biquads,
  param_eq: paramEq,
  delay,
  convolver: onFirstUse(async () => (await import('./convolver.js')).convolver),
  busy,
  debug,
};

const builtin: NodeType = (node, context) => {
  const label = node.at('label');
  if (label.value !== 'pipe') return label.choose('label', builtins)(node, context);
  throw label.error(
    'PipeWire removed the builtin pipe in 1.6.5, as it is unsafe. To send sound through a program, ' +
      'use the pipe-tunnel module.',
    'ERR_UNSUPPORTED',
  );
};

/** The nodes by their `type`. */
export const nodeTypes: Record<string, NodeType> = {
  builtin,
  ladspa,
  lv2,
  sofa: onFirstUse(async () => (await import('./spatializer.js')).spatializer),
  ebur128,
};
