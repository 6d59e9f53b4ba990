// All that comes before the first cluster.
import { SAMPLE_BYTES, type PcmEncoding } from '../../formats/pcm.js';
import type { Input } from '../../io/input.js';
import { refuseCodec, type Coding } from '../packet-codec.js';
import {
  childOf,
  childrenOf,
  elementAt,
  floatOf,
  ID,
  MAX_HEADER_BYTES,
  textOf,
  unlace,
  unsignedOf,
  XIPH_LACING,
} from './ebml.js';

export interface Head {
  container: string;
  coding: Coding;
  trackNumber: number;
  /** The seconds in a unit of the timestamps. */
  tick: number;
  /** In seconds, of the longest track. */
  duration?: number;
  /** The seconds at the start that are not to be played. */
  delay: number;
  /** The position at which the segment ends, or Infinity. */
  end: number;
}

export const NANOSECOND = 1e-9;
const MAX_BODY_BYTES = 1 << 20;
const AUDIO_TYPE = 2;
/** "fLaC", and the header of the STREAMINFO block. */
const STREAMINFO_AT = 8;
const PCM: Record<string, [kind: string, order: string]> = {
  'A_PCM/INT/LIT': ['S', ''],
  'A_PCM/INT/BIG': ['S', 'BE'],
  'A_PCM/FLOAT/IEEE': ['F', ''],
};
// prettier-ignore
const OTHER_CODECS: Record<string, string> = {
  A_AC3: 'AC-3', A_EAC3: 'E-AC-3', A_DTS: 'DTS', A_TRUEHD: 'Dolby TrueHD', A_WAVPACK4: 'WavPack',
  A_TTA1: 'True Audio', A_REAL: 'RealAudio', A_MS: 'a codec of Windows (ACM)',
};

/** Leaves the input at the first cluster. Takes the first default audio track whose codec is read. */
export async function readHead(input: Input): Promise<Head> {
  const bodies = new Map<number, Buffer>();
  let end = Infinity;
  for (let element; (element = elementAt(await input.peek(MAX_HEADER_BYTES), 0))?.id;) {
    const { id, start } = element;
    if (id === ID.cluster) break;
    if (id === ID.segment && element.end > start) end = input.position + element.end;
    await input.skip(start);
    if (id === ID.segment) continue;
    const wanted = [ID.header, ID.info, ID.tracks].includes(id) && element.end <= MAX_BODY_BYTES;
    if (wanted) bodies.set(id, await input.need(element.end - start, 'its header'));
    else await input.skip(element.end - start);
  }
  if (!bodies.has(ID.tracks)) throw input.error('has no list of tracks before its clusters');

  const isDefault = (entry: Buffer): number => unsignedOf(childOf(entry, ID.isDefault)) ?? 1;
  const tracks = childrenOf(bodies.get(ID.tracks), ID.trackEntry)
    .filter((entry) => unsignedOf(childOf(entry, ID.trackType)) === AUDIO_TYPE)
    .sort((a, b) => isDefault(b) - isDefault(a))
    .map((entry) => ({ entry, coding: codingOf(input, entry) }));
  if (tracks.length === 0) throw input.error('has no audio track');
  const { entry, coding } = tracks.find((track) => typeof track.coding !== 'string') ?? tracks[0];
  if (typeof coding === 'string') throw refuseCodec(input, coding);

  const info = bodies.get(ID.info);
  const tick = (unsignedOf(childOf(info, ID.timestampScale)) ?? 1e6) * NANOSECOND;
  const duration = (floatOf(childOf(info, ID.duration)) ?? 0) * tick;
  return {
    container: textOf(childOf(bodies.get(ID.header), ID.docType)) === 'webm' ? 'webm' : 'matroska',
    coding,
    trackNumber: unsignedOf(childOf(entry, ID.trackNumber)) ?? 1,
    tick,
    duration: duration > 0 && duration < Infinity ? duration : undefined,
    delay: (unsignedOf(childOf(entry, ID.codecDelay)) ?? 0) * NANOSECOND,
    end,
  };
}

/** Gives the codec's name if it is not one that is read. */
function codingOf(input: Input, entry: Buffer): Coding | string {
  const id = textOf(childOf(entry, ID.codecId));
  const config = childOf(entry, ID.codecPrivate) ?? Buffer.alloc(0);
  const encoding = childOf(childOf(entry, ID.encodings), ID.encoding);
  if (childOf(encoding, ID.encryption)) return 'audio that is protected by DRM';
  if (encoding) return 'packets that Matroska has compressed';
  if (id === 'A_OPUS') return { codec: 'opus', config };
  if (id === 'A_ALAC') return { codec: 'alac', config };
  if (id === 'A_FLAC') return { codec: 'flac', config: config.subarray(STREAMINFO_AT) };
  if (id.startsWith('A_AAC') && config.length > 0) return { codec: 'aac', config };
  if (id.startsWith('A_MPEG/L')) return { codec: 'mpeg', config };
  if (id === 'A_VORBIS') {
    const headers = unlace(config, XIPH_LACING);
    if (headers?.length !== 3) throw input.error('lacks its Vorbis headers');
    return { codec: 'vorbis', headers };
  }
  if (!id.startsWith('A_PCM/') || !PCM[id]) {
    const family = id.split('/')[0];
    return Object.hasOwn(OTHER_CODECS, family)
      ? OTHER_CODECS[family]
      : `the codec ${JSON.stringify(id)}`;
  }
  const audio = childOf(entry, ID.audio);
  const bits = unsignedOf(childOf(audio, ID.bits));
  const format = (bits === 8 ? 'U8' : PCM[id].join(`${bits}`)) as PcmEncoding;
  if (!(format in SAMPLE_BYTES)) return `PCM of ${bits} bits`;
  const rate = Math.round(floatOf(childOf(audio, ID.rate)) ?? 8000);
  const channels = unsignedOf(childOf(audio, ID.channels)) ?? 1;
  return { codec: 'pcm', format: { format, rate, channels } };
}
