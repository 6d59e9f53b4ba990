import { auxPositions, positionsOf } from '../../formats/channel-mask.js';
import type { PcmFormat } from '../../formats/pcm.js';
import { EXTENSIBLE, GUID_TAIL } from '../../formats/wav-format.js';
import type { Input } from '../../io/input.js';
import type { ChunkSyntax } from '../chunks.js';
import { checkChannels } from '../pcm-track.js';

/** What WAV and W64 say about their samples. */
export interface Fmt {
  /** The codec's number, also if an extensible file gives it in a GUID. */
  tag: number;
  extensible: boolean;
  order: 'LE' | 'BE';
  layout: Omit<PcmFormat, 'format'>;
  bytesPerSecond: number;
  blockBytes: number;
  bits: number;
  /** The codec's own fields, as signed words. */
  extra: number[];
}

export const WAVE_CHUNKS: Pick<ChunkSyntax, 'audio' | 'wanted' | 'suffice'> = {
  audio: 'data',
  wanted: new Map([
    // Microsoft's ADPCM has up to 256 pairs of weights here.
    ['fmt ', 2048],
    ['fact', 8],
    ['ds64', 16],
  ]),
  suffice: (chunks) => chunks.has('fmt '),
};

const [PLAIN_BYTES, EXTRA_START, EXTENSIBLE_BYTES] = [16, 18, 40];
/** The last 8 bytes of a GUID, which are the same in both byte orders. */
const [USUAL_GUID, AMBISONIC_GUID] = [GUID_TAIL.subarray(-8).toString('hex'), '8644c8c1ca000000'];

export function parseFmt(input: Input, chunk: Buffer | undefined, order: Fmt['order']): Fmt {
  if (!chunk) throw input.error('has no fmt chunk');
  const u16 = (at: number): number => chunk[`readUInt16${order}`](at);
  const u32 = (at: number): number => chunk[`readUInt32${order}`](at);
  const extensible = chunk.length >= 2 && u16(0) === EXTENSIBLE;
  if (chunk.length < (extensible ? EXTENSIBLE_BYTES : PLAIN_BYTES))
    throw input.error('has a fmt chunk that is too short');
  const channels = u16(2);
  checkChannels(input, channels);
  const fmt: Fmt = {
    tag: u16(0),
    extensible,
    order,
    layout: { channels, rate: u32(4) },
    bytesPerSecond: u32(8),
    blockBytes: u16(12),
    bits: u16(14),
    extra: [],
  };
  for (let at = extensible ? EXTENSIBLE_BYTES : EXTRA_START; at + 2 <= chunk.length; at += 2)
    fmt.extra.push(chunk[`readInt16${order}`](at));
  if (!extensible) return fmt;

  const guid = chunk.toString('hex', 32, EXTENSIBLE_BYTES);
  // In RIFX, libsndfile writes the tag with 32 bits, and sox with 16.
  if (guid === USUAL_GUID || guid === AMBISONIC_GUID) fmt.tag = u16(24) || u16(26);
  fmt.layout.positions =
    guid === AMBISONIC_GUID ? auxPositions(channels) : positionsOf(u32(20), channels);
  return fmt;
}
