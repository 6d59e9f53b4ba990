import { createFilter } from '@pipewire-ts/native-core';
import type { NodeType } from '../node-type.js';

const MAX_FRAMES = 2 ** 25;

export const delay: NodeType = (node, { rate, warn }) => {
  const config = node.at('config');
  config.warnOfOtherKeys(['max-delay', 'latency'], warn);
  const limit = Math.floor(MAX_FRAMES / rate);
  // As in stock, a time that is not above 0 stands for the default.
  const seconds = (key: string): number | undefined => {
    const value = config.at(key).number({ fallback: 0 });
    if (value > limit) warn(config.at(key).error(`This is cut to the limit of ${limit} seconds.`));
    return value > 0 ? Math.min(value, limit) : undefined;
  };
  const settings = { rate, maxDelay: seconds('max-delay'), latency: seconds('latency') };
  return () => createFilter('delay', settings);
};
