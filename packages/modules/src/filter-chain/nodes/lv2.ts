import { createFilter } from '@pipewire-ts/native-core';
import type { NodeContext, NodeType } from '../node-type.js';
import type { Place } from '../place.js';
import { logsInfo } from './log-level.js';

function readState(config: Place, context: NodeContext): Record<string, string> {
  const state: Record<string, string> = {};
  for (const [key, place] of config.entries()) {
    if (key.includes(':'))
      state[key] = typeof place.value === 'object' ? JSON.stringify(place.value) : place.text();
    else context.warn(place.error('This key is ignored, as it is not the URI of a property.'));
  }
  return state;
}

export const lv2: NodeType = (node, context) => {
  const settings = {
    rate: context.rate,
    uri: node.at('plugin').text(),
    state: readState(node.at('config'), context),
    searchPath: process.env.LV2_PATH,
    library: process.env.PWTS_LIBLILV || undefined,
    log: logsInfo(),
  };
  return () => createFilter('lv2', settings);
};
