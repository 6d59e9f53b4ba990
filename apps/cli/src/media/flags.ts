// The flags of pw-cat, which several subcommands share.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { positiveInteger } from '../subcommand.js';
import type { RemoteFlags } from '../with-core.js';

export type Direction = 'playback' | 'record';

/** A time, or frames at the stream's rate. */
export type Latency = { seconds: number } | { frames: number } | 'none';

export interface CatFlags extends RemoteFlags {
  verbose?: boolean;
  target?: string;
  latency?: Latency;
  mediaType?: string;
  mediaCategory?: string;
  mediaRole: string;
  properties?: string[];
  listTargets?: boolean;
}

export interface AudioFlags extends CatFlags {
  rate?: number;
  channels?: number;
  channelMap?: string;
  format?: string;
  container?: string;
  bitrate?: number;
  volume?: number;
  quality?: number;
  raw?: boolean;
  sampleCount?: number;
  listFormats?: boolean;
  listContainers?: boolean;
  listLayouts?: boolean;
  listChannelNames?: boolean;
}

const DECIMAL = /^(\d+\.?|\.\d)\d*$/;
const UNITS: Record<string, number> = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9 };

export function numberUpTo(max: number): (text: string) => number {
  return (text) => {
    if (DECIMAL.test(text) && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a number from 0 to ${max}.`);
  };
}

function parseLatency(text: string): Latency {
  if (text === 'none') return text;
  if (/^[1-9]\d*$/.test(text)) return { frames: Number(text) };
  const [, count = '', unit] = /^(.*?)([mun]?s)$/.exec(text) ?? [];
  if (DECIMAL.test(count)) return { seconds: Number(count) * UNITS[unit] };
  throw new InvalidArgumentError('It must be frames, a time in s, ms, us or ns, or "none".');
}

/** For a flag that may be given several times. */
export const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];

function withCatFlags(command: Command): Command {
  return command
    .argument('[file]', 'a file, or - for a pipe')
    .option('-v, --verbose', 'tell the format and the node on stderr')
    .option('--target <node>', 'a name or serial; "auto" for the default, 0 for no link')
    .option('--list-targets', 'list what --target can be')
    .option('--latency <time>', 'the cycle to ask for, as 256 (frames) or 20ms', parseLatency)
    .option('--media-type <type>', 'media.type (default: Audio or Midi)')
    .option('--media-category <category>', 'media.category (default: Playback or Capture)')
    .option('--media-role <role>', 'media.role', 'Music')
    .option('-P, --properties <json>', "more properties, as '{ node.name = radio }'", collect);
}

export function withAudioFlags(command: Command): Command {
  return withCatFlags(command)
    .option('--rate <hz>', 'of a recording or raw data (default: 48000)', positiveInteger)
    .option('--channels <count>', 'of a recording or raw data (default: 2)', positiveInteger)
    .option('--format <name>', 'of a recording or raw data (default: s16)')
    .option('--channel-map <map>', 'a layout such as 5.1, or names such as FL,FR')
    .option('--container <name>', 'of a recording (default: by its extension, or wav)')
    .option('--bitrate <bits>', 'per second, of a lossy recording, such as 96000', positiveInteger)
    .option('-a, --raw', 'bare samples, without a header')
    .option('--volume <gain>', 'a factor; 1 changes nothing', numberUpTo(8))
    .option('-q, --quality <level>', "the resampler's, 0 to 15 (default: 4)", numberUpTo(15))
    .option('-n, --sample-count <frames>', 'stop after this many frames', positiveInteger)
    .option('--list-formats', 'list what --format can be')
    .option('--list-containers', 'list what --container can be')
    .option('--list-layouts', 'list the layouts for --channel-map')
    .option('--list-channel-names', 'list the names for --channel-map');
}

export function forceMidiOption(
  description = 'has no effect: the form follows the daemon',
): Option {
  return new Option('-M, --force-midi <form>', description).choices(['none', 'midi', 'ump']);
}
