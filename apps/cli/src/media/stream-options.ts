// From the flags of the stock tools to the options of the SDK.
import { basename } from 'node:path';
import type { PcmEncoding, PcmFormat } from '@pipewire-ts/files';
import { ENCODING_BYTES } from '@pipewire-ts/native-core';
import type { AudioStreamOptions, TargetOptions } from '@pipewire-ts/stream';
import { parseStreamProps } from '../props.js';
import { report } from '../report.js';
import { parseChannelMap } from './channel-map.js';
import type { AudioFlags, CatFlags } from './flags.js';

export const DEFAULT_RATE = 48_000;
export const SAMPLE_FORMATS = Object.keys(ENCODING_BYTES).map((name) => name.toLowerCase());

export function catOptions(
  name: string,
  path: string,
  flags: CatFlags,
  rate = DEFAULT_RATE,
): Pick<TargetOptions, 'name' | 'target' | 'autoconnect' | 'props'> & { latency?: number } {
  const { target = 'auto', latency = 'none' } = flags;
  const given = Object.entries({
    'media.type': flags.mediaType,
    'media.category': flags.mediaCategory,
  }).filter(([, value]) => value !== undefined);
  const props = {
    ...(Object.fromEntries(given) as Record<string, string>),
    'media.role': flags.mediaRole,
    'media.filename': path,
    'media.name': basename(path),
    ...parseStreamProps('--properties', flags.properties),
  };
  return {
    name,
    props,
    target: target === 'auto' || target === '0' ? undefined : target,
    autoconnect: target !== '0',
    latency:
      latency === 'none'
        ? undefined
        : 'frames' in latency
          ? latency.frames / rate
          : latency.seconds,
  };
}

/** The format that the flags give to a recording or to raw data. */
export function formatOf(flags: AudioFlags): PcmFormat {
  const { rate = DEFAULT_RATE, format = 's16', channelMap } = flags;
  if (!SAMPLE_FORMATS.includes(format.toLowerCase()))
    throw new Error(`--format must be one of ${SAMPLE_FORMATS.join(', ')}, but is "${format}".`);
  const channels = flags.channels ?? (channelMap ? parseChannelMap(channelMap).length : 2);
  return { format: format.toUpperCase() as PcmEncoding, rate, channels };
}

export function audioOptions(
  name: string,
  path: string,
  flags: AudioFlags,
  format: PcmFormat,
): AudioStreamOptions<PcmEncoding> {
  const positions = flags.channelMap ? parseChannelMap(flags.channelMap) : format.positions;
  if (positions && positions.length !== format.channels)
    throw new Error(
      `--channel-map has ${positions.length} channels, but the audio has ${format.channels}.`,
    );
  return {
    ...catOptions(name, path, flags, format.rate),
    ...format,
    positions,
    quality: flags.quality,
    // The flag is a gain, and the SDK's volumes are on the cubic scale of mixers.
    volume: flags.volume === undefined ? undefined : Math.cbrt(flags.volume),
  };
}

/** What `--verbose` prints. */
export function reportStream({
  format,
  rate,
  positions = [],
  id,
}: PcmFormat & { id?: number }): void {
  report(`Node ${id}: ${format.toLowerCase()}, ${rate} Hz, ${positions.join(',')}`);
}
