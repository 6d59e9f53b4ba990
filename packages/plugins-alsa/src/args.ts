import type { PluginArgs, SampleEncoding } from '@pipewire-ts/spa-node';
import { PipeWireError, spaEnums, type ChannelPosition } from '@pipewire-ts/spa-pod';
import { ALSA_FORMATS } from './pcm-formats.js';

/** How a PCM is set up. A PCM is ALSA's name for one playback or capture device of a card. */
export type PcmTuning = {
  /** The only format to offer. By default, the node offers all that the PCM has. */
  format?: SampleEncoding;
  /** The only rate to offer, from 1,000 to 768,000 Hz. By default, all that the PCM has. */
  rate?: number;
  /** The only number of channels to offer, from 1 to 64. By default, all that the PCM has. */
  channels?: number;
  /** Names the PCM's channels in their order, in place of the card's map. It also fixes `channels`. */
  positions?: readonly ChannelPosition[];
  /**
   * The frames between the card's interrupts, from 16 to 8,192. By default 256, or more where the
   * card has too few periods for a long cycle.
   */
  period?: number;
  /**
   * Frames kept in the card's buffer beyond one cycle, up to 65,536. By default `period` or 256, and
   * a period more on a card whose position moves by whole periods.
   */
  headroom?: number;
};

/** The args of `alsa.sink` and `alsa.source`. */
export type PcmArgs = PcmTuning & {
  /** ALSA's name for the PCM; `'hw:0'` by default. */
  device?: string;
};

/** What a card adds to the args of its nodes. */
export type NodeArgs = PcmArgs & {
  /** The first software gains of a node that has a route. Such a node reports its channels to the card. */
  gains?: readonly number[];
};

/** The args of `alsa.monitor`, which the monitor hands to each card. */
export type MonitorArgs = PcmTuning & {
  /** The profile that a card starts in and prefers; by default the first of these that the card has. */
  profile?: 'duplex' | 'output' | 'input' | 'all' | 'off';
};

/** The args of `alsa.card`. */
export type CardArgs = MonitorArgs & {
  /** The card's number or id, as /proc/asound/cards lists them; 0 by default. */
  card?: number | string;
};

/** The args of `alsa.sequencer`. */
export type SequencerArgs = {
  /** The name that the sequencer's other clients see; `'pipewire-ts'` by default. */
  client?: string;
};

type Rule = [expected: string, allows: (value: unknown) => boolean];
type Rules<Args> = Record<keyof Args, Rule>;

const integer = (min: number, max: number): Rule => [
  `an integer from ${min} to ${max}`,
  (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
];
const oneOf = (values: unknown[]): Rule => [
  `one of ${values.join(', ')}`,
  (value) => values.includes(value),
];
const name: Rule = ['a name', (value) => typeof value === 'string' && /^[^\0]{1,255}$/.test(value)];

const positions: Rule = [
  "a list of 1 to 64 channel names, such as 'FL' or 'AUX0'",
  (value) =>
    Array.isArray(value) &&
    value.length >= 1 &&
    value.length <= 64 &&
    Array.from(value as ChannelPosition[]).every((position) =>
      spaEnums.channelPosition.names.includes(position),
    ),
];

const TUNING: Rules<PcmTuning> = {
  format: oneOf(Object.keys(ALSA_FORMATS)),
  rate: integer(1000, 768_000),
  channels: integer(1, 64),
  positions,
  period: integer(16, 8192),
  headroom: integer(0, 65_536),
};
const MONITOR: Rules<MonitorArgs> = {
  ...TUNING,
  profile: oneOf(['duplex', 'output', 'input', 'all', 'off']),
};
const card: Rule = [
  "a card's number or id",
  (value) => ['number', 'string'].includes(typeof value) && /^[\w-]{1,32}$/.test(String(value)),
];

function reader<Args>(rules: Rules<Args>): (args: PluginArgs) => Args {
  return (args) => {
    for (const [key, value] of Object.entries(args)) {
      const rule = Object.hasOwn(rules, key) ? rules[key as keyof Args] : undefined;
      if (rule && (value === undefined || rule[1](value))) continue;
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        rule
          ? `${key} must be ${rule[0]}, but is ${String(value)}.`
          : `There is no arg '${key}'. There are: ${Object.keys(rules).join(', ')}.`,
      );
    }
    const { channels, positions } = args as PcmTuning;
    if (channels && positions && channels !== positions.length)
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        `channels is ${channels}, but positions names ${positions.length}. Leave channels out.`,
      );
    return args as Args;
  };
}

export const readPcmArgs = reader<NodeArgs>({
  ...TUNING,
  device: name,
  gains: ['a list of gains', Array.isArray],
});
export const readMonitorArgs = reader<MonitorArgs>(MONITOR);
export const readCardArgs = reader<CardArgs>({ ...MONITOR, card });
export const readSequencerArgs = reader<SequencerArgs>({ client: name });
