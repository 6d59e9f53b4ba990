import { createFilter, type EqualizerBand } from '@pipewire-ts/native-core';
import type { NodeContext, NodeType } from '../node-type.js';
import type { Place } from '../place.js';
import { BIQUAD_TYPES } from './biquad.js';

const CHANNELS = 8;
const MAX_BANDS = 256;
const SOURCE = /^(filters|filename)(\d*)$/;

function readFilters(list: Place, { warn }: NodeContext): EqualizerBand[] {
  const filters = list.items();
  if (filters.length > MAX_BANDS)
    throw list.error(`A channel can have ${MAX_BANDS} filters, but this has ${filters.length}.`);
  return filters.map((filter) => {
    filter.warnOfOtherKeys(['type', 'freq', 'gain', 'q'], warn);
    return {
      type: filter.at('type').choose('type', BIQUAD_TYPES),
      frequency: filter.at('freq').number({ fallback: 0 }),
      gain: filter.at('gain').number({ min: -1000, max: 200, fallback: 0 }),
      q: filter.at('q').number({ fallback: 1 }),
    };
  });
}

/** The bands of each channel. */
async function readFile(name: Place, positions: Place, rate: number): Promise<EqualizerBand[][]> {
  const { readEqualizerFile } = await import('../equalizer-file.js');
  const names = positions.given ? positions.items().map((item) => item.text()) : undefined;
  const channels = await name.blame(() =>
    readEqualizerFile(name.text(), { rate, positions: names }),
  );
  return channels.map((bands) =>
    bands.map(({ type, freq, gain, q }) => ({
      type: BIQUAD_TYPES[type],
      frequency: freq,
      gain,
      q,
    })),
  );
}

/** A key with a number sets that channel, and one without sets all. A later key wins. */
export const paramEq: NodeType = async (node, context) => {
  const { rate, warn } = context;
  const config = node.at('config');
  const sources = config.entries().filter(([key]) => SOURCE.test(key));
  if (sources.length === 0) throw config.expected('an object with filters or a filename');
  for (const [key, place] of config.entries()) {
    if (SOURCE.test(key) || key === 'positions') continue;
    const keys = 'filters, filename, filters1 to filters8, filename1 to filename8 and positions';
    warn(place.error(`This key is unknown, and is ignored. The keys are ${keys}.`));
  }

  let channels = new Array<EqualizerBand[]>(CHANNELS).fill([]);
  for (const [key, place] of sources) {
    const [, source, digits] = SOURCE.exec(key)!;
    const number = Number(digits);
    if (number > CHANNELS) throw place.error(`The channels are 1 to ${CHANNELS}.`);
    const read =
      source === 'filters'
        ? new Array<EqualizerBand[]>(CHANNELS).fill(readFilters(place, context))
        : await readFile(place, config.at('positions'), rate);
    channels = number === 0 ? read : channels.with(number - 1, read[number - 1]);
  }
  return () => createFilter('equalizer', { rate, channels });
};
