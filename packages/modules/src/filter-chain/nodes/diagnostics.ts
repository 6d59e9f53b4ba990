import { createFilter } from '@pipewire-ts/native-core';
import type { NodeType } from '../node-type.js';
import { logsInfo } from './log-level.js';

export const busy: NodeType = (node, { rate, warn }) => {
  const config = node.at('config');
  config.warnOfOtherKeys(['wait-percent', 'cpu-percent'], warn);
  const percent = (key: string): number =>
    config.at(key).number({ fallback: 0 }) > 0 ? config.at(key).number({ min: 0, max: 1000 }) : 0;
  const settings = {
    rate,
    waitPercent: percent('wait-percent'),
    cpuPercent: percent('cpu-percent'),
  };
  return () => createFilter('busy', settings);
};

export const debug: NodeType = (node, { rate }) => {
  const name = node.at('name').text(node.path).replace(/\p{C}/gu, '?');
  return () => createFilter('debug', { rate, printAs: logsInfo() ? name : undefined });
};
