import { PipeWireError } from '../errors.js';
import { escapeText } from '../json/stringify.js';
import { CHANNEL_POSITIONS, type ChannelPosition } from './spa-types.js';

/** The channel layouts that PipeWire knows by name, such as `Stereo` and `5.1`. */
export const channelLayouts: ReadonlyMap<string, readonly ChannelPosition[]> = new Map(
  Object.entries({
    Mono: 'MONO',
    Stereo: 'FL FR',
    Quad: 'FL FR RL RR',
    Pentagonal: 'FL FR RL RR FC',
    Hexagonal: 'FL FR RL RR FC RC',
    Octagonal: 'FL FR RL RR FC RC SL SR',
    Cube: 'FL FR RL RR TFL TFR TRL TRR',
    'MPEG-1.0': 'MONO',
    'MPEG-2.0': 'FL FR',
    'MPEG-3.0A': 'FL FR FC',
    'MPEG-3.0B': 'FC FL FR',
    'MPEG-4.0A': 'FL FR FC RC',
    'MPEG-4.0B': 'FC FL FR RC',
    'MPEG-5.0A': 'FL FR FC SL SR',
    'MPEG-5.0B': 'FL FR SL SR FC',
    'MPEG-5.0C': 'FL FC FR SL SR',
    'MPEG-5.0D': 'FC FL FR SL SR',
    'MPEG-5.1A': 'FL FR FC LFE SL SR',
    'MPEG-5.1B': 'FL FR SL SR FC LFE',
    'MPEG-5.1C': 'FL FC FR SL SR LFE',
    'MPEG-5.1D': 'FC FL FR SL SR LFE',
    'MPEG-6.1A': 'FL FR FC LFE SL SR RC',
    'MPEG-7.1A': 'FL FR FC LFE RL RR SL SR',
    'MPEG-7.1B': 'FC SL SR FL FR RL RR LFE',
    'MPEG-7.1C': 'FL FR FC LFE SL SR RL RR',
    '2.1': 'FL FR LFE',
    '2RC': 'FL FR RC',
    '2FC': 'FL FR FC',
    '3.1': 'FL FR FC LFE',
    '4.0': 'FL FR FC RC',
    '2.2': 'FL FR SL SR',
    '4.1': 'FL FR FC LFE RC',
    '5.0': 'FL FR FC SL SR',
    '5.0R': 'FL FR FC RL RR',
    '5.1': 'FL FR FC LFE SL SR',
    '5.1R': 'FL FR FC LFE RL RR',
    '6.0': 'FL FR FC RC SL SR',
    '6.0F': 'FL FR FLC FRC SL SR',
    '6.1': 'FL FR FC LFE RC SL SR',
    '6.1F': 'FL FR FC LFE RL RR RC',
    '7.0': 'FL FR FC RL RR SL SR',
    '7.0F': 'FL FR FC FLC FRC SL SR',
    '7.1': 'FL FR FC LFE RL RR SL SR',
    '7.1W': 'FL FR FC LFE FLC FRC SL SR',
    '7.1WR': 'FL FR FC LFE RL RR FLC FRC',
  }).map(([name, positions]) => [name, positions.split(' ') as ChannelPosition[]]),
);

/**
 * Reads channel positions as PipeWire's properties have them: names such as `FL,FR` or `[ FL FR ]`,
 * or a layout such as `5.1` or `surround-51`. Case does not matter.
 * @throws `ERR_INVALID_ARGUMENT` for a word that is neither a layout nor a position.
 * @example
 * ```ts
 * console.log(parseChannelPositions('2.1')); // ['FL', 'FR', 'LFE']
 * ```
 */
export function parseChannelPositions(text: string): ChannelPosition[] {
  const wanted = String(text)
    .toUpperCase()
    .replace(/^SURROUND-(\d)/, '$1.');
  const layout = [...channelLayouts].find(([name]) => name.toUpperCase() === wanted)?.[1];
  const names = layout ?? wanted.match(/[^\s,"[\]]+/g) ?? [''];
  const unknown = names.find((name) => !Object.hasOwn(CHANNEL_POSITIONS, name));
  if (unknown === undefined) return [...names] as ChannelPosition[];
  throw new PipeWireError(
    'ERR_INVALID_ARGUMENT',
    `${escapeText(unknown)} is no layout or channel.`,
  );
}
