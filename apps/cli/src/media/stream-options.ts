// From the flags of the stock tools to the options of the SDK.
import { basename } from 'node:path';
import type { PropsInit } from '@pipewire-ts/client';
import { parseSpaJson, type SpaJson } from '@pipewire-ts/spa-pod';
import type { AudioStreamOptions, TargetOptions } from '@pipewire-ts/stream';
import { report } from '../report.js';
import { parseChannelMap } from './channel-map.js';
import { SAMPLE_BYTES, type PcmEncoding, type PcmFormat } from './files/pcm.js';
import type { AudioFlags, CatFlags } from './flags.js';

export const DEFAULT_RATE = 48_000;

/** Merges the values of a flag that takes properties as SPA-JSON. */
export function parseProps(flag: string, texts: string[] = []): Record<string, string> {
  const entries = texts.flatMap((text) => {
    let props: SpaJson;
    try {
      props = parseSpaJson(text);
    } catch (cause) {
      throw new Error(`${flag}: ${(cause as Error).message}`, { cause });
    }
    if (typeof props === 'object' && props && !Array.isArray(props)) return Object.entries(props);
    throw new Error(`${flag} must be like '{ key = value }', but is '${text}'.`);
  });
  return Object.fromEntries(
    entries.map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}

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
  const props: PropsInit = {
    ...Object.fromEntries(given),
    'media.role': flags.mediaRole,
    'media.filename': path,
    'media.name': basename(path),
    ...parseProps('--properties', flags.properties),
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
  if (!Object.hasOwn(SAMPLE_BYTES, format.toUpperCase())) {
    const formats = Object.keys(SAMPLE_BYTES).join(', ').toLowerCase();
    throw new Error(`--format must be one of ${formats}, but is "${format}".`);
  }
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
