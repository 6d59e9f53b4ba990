import { createFilter } from '@pipewire-ts/native-core';
import type { NodeType } from '../node-type.js';

const [LONGEST_HISTORY, LONGEST_WINDOW] = [3600, 30];

const meter: NodeType = (node, { rate, warn }) => {
  const config = node.at('config');
  config.warnOfOtherKeys(['max-history', 'max-window', 'use-histogram', 'sum-channels'], warn);
  const seconds = (key: string, fallback: number, longest: number): number => {
    const given = config.at(key).number({ min: 0, fallback });
    if (given > longest) warn(config.at(key).error(`This is cut to ${longest} seconds.`));
    return Math.min(given, longest);
  };
  const settings = {
    rate,
    history: seconds('max-history', 10, LONGEST_HISTORY),
    window: seconds('max-window', 0, LONGEST_WINDOW),
    histogram: config.at('use-histogram').flag(false),
    sumChannels: config.at('sum-channels').flag(false),
  };
  return () => createFilter('ebur128', settings);
};

const lufs2gain: NodeType =
  (_, { rate }) =>
  () =>
    createFilter('lufs2gain', { rate });

export const ebur128: NodeType = (node, context) =>
  node.at('label').choose('label', { ebur128: meter, lufs2gain })(node, context);
