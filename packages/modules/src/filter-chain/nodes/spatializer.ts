import { createFilter } from '@pipewire-ts/native-core';
import type { NodeType } from '../node-type.js';
import { spendFrames } from '../responses/budget.js';
import { readCommonKeys } from '../responses/config.js';
import { readSofa } from '../responses/sofa-file.js';

export const spatializer: NodeType = async (node, context) => {
  node.at('label').choose('label', { spatializer });
  const config = node.at('config');
  const settings = {
    rate: context.rate,
    ...readCommonKeys(config, ['normalize'], context),
    normalize: config.at('normalize').flag(false),
    // Stock takes this as samples, although the convolver's is in seconds.
    latency: Math.max(config.at('latency').number({ max: 1e9, fallback: 0 }), 0),
  };
  const filename = config.at('filename');
  const path = filename.text('');
  if (path === '') throw filename.expected("a SOFA file's name");
  const { hasDelays, ...head } = await filename.blame(() => readSofa(path, context));
  if (hasDelays)
    context.warn(filename.error(`The Data.Delay of ${path} is ignored, as it is by PipeWire.`));
  // Each filter keeps four responses: for both ears, at the place it leaves and the one it goes to.
  const length = head.responses.length / 2 / (head.positions.length / 3);
  const frames = Math.ceil((4 * length * context.rate) / head.responseRate);
  return () =>
    filename.blame(() => {
      spendFrames(context, frames);
      return createFilter('spatializer', { ...settings, ...head });
    });
};
