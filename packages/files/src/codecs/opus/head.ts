import type { ChannelPosition } from '@pipewire-ts/stream';
import { auxPositions } from '../../formats/channel-mask.js';
import type { PcmFormat } from '../../formats/pcm.js';
import { vorbisPositions } from '../vorbis/layouts.js';

export const OPUS_RATE = 48_000;
/** The frames to decode before the goal of a seek. RFC 7845's 80 ms leave errors of a few percent. */
export const OPUS_PRE_ROLL = OPUS_RATE;
/** In `mapping`, for a channel that no stream feeds. */
export const SILENT = 255;

export interface OpusHead {
  format: PcmFormat;
  /** The frames at the start that are not to be played. */
  preSkip: number;
  /** The factor for each sample. */
  gain: number;
  streams: number;
  /** How many streams, from the first on, have two channels. */
  coupled: number;
  /** For each channel, its index among the channels of all streams. */
  mapping: number[];
}

const [STEREO, SURROUND, AMBISONIC, DISCRETE] = [0, 1, 2, 255];
const [FAMILY_AT, MAPPING_AT] = [18, 21];

/** Names the kind of Opus in a header, if it is one that cannot be decoded. */
export function unsupportedOpus(head: Uint8Array): string | undefined {
  if (head.length <= FAMILY_AT) return undefined;
  if (head[8] >> 4 !== 0) return `Opus of version ${head[8]}`;
  const known = [STEREO, SURROUND, AMBISONIC, DISCRETE].includes(head[FAMILY_AT]);
  return known ? undefined : `Opus with channel mapping family ${head[FAMILY_AT]}`;
}

/** Reads the header of RFC 7845, from the word "OpusHead" on. */
export function parseOpusHead(head: Uint8Array): OpusHead {
  const unsupported = unsupportedOpus(head);
  if (unsupported) throw new Error(`it holds ${unsupported}`);
  const bytes = Buffer.from(head.subarray(0, MAPPING_AT + 255));
  const [channels, family] = [bytes[9], bytes[FAMILY_AT]];
  const [streams, coupled, ...mapping] =
    family === STEREO
      ? [1, channels - 1, 0, 1].slice(0, 2 + channels)
      : bytes.subarray(FAMILY_AT + 1, MAPPING_AT + channels);
  const fed = mapping.every((index) => index === SILENT || index < streams + coupled);
  if (!(channels > 0 && mapping.length === channels && streams > 0 && coupled <= streams && fed))
    throw new Error('its Opus header is invalid');
  return {
    format: { format: 'F32', rate: OPUS_RATE, channels, positions: positionsOf(family, channels) },
    preSkip: bytes.readUInt16LE(10),
    gain: 10 ** (bytes.readInt16LE(16) / 256 / 20),
    streams,
    coupled,
    mapping,
  };
}

function positionsOf(family: number, channels: number): ChannelPosition[] | undefined {
  if (family === AMBISONIC) return auxPositions(channels);
  return family === DISCRETE ? undefined : vorbisPositions(channels);
}
