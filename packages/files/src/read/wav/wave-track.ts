// Chooses the decoder for the data chunk of WAV and W64.
import type { BlockCodec } from '../../codecs/block-codec.js';
import { inOrder } from '../../formats/byte-order.js';
import { SAMPLE_BYTES, type PcmEncoding } from '../../formats/pcm.js';
import { EXTENSIBLE, FLOAT, INTEGER, WAV_TAGS } from '../../formats/wav-format.js';
import type { Input } from '../../io/input.js';
import { blockTrack, type BlockData } from '../block-track.js';
import { pcmTrack, rareCodec } from '../pcm-track.js';
import type { Track } from '../track.js';
import type { Fmt } from './fmt-chunk.js';
import { withLowBitsRaised } from './low-bits.js';

interface WaveData extends Omit<BlockData, 'layout'> {
  /** Whether the header is like arecord's, with nothing but the least fmt chunk. */
  hasBareHeader?: boolean;
}

const [MS_ADPCM, IMA_ADPCM, GSM] = [0x2, 0x11, 0x31];
const MPEG_TAGS = [0x50, 0x55];
const ADPCM_BITS = 4;

const RARE_CODECS: [name: string, ...tags: number[]][] = [
  ['OKI ADPCM', 0x10, 0x17],
  ['G.723 ADPCM', 0x14],
  ['Yamaha ADPCM', 0x20],
  ['TrueSpeech', 0x22],
  ['NMS ADPCM', 0x38],
  ['G.721 ADPCM', 0x40],
  ['G.723.1', 0x42, 0x111, 0x7230],
  ['G.726 ADPCM', 0x45, 0x64],
  ['AMR', 0x57, 0x58],
  ['G.722 ADPCM', 0x65, 0x28f],
  ['G.729', 0x83],
  ['AC-3', 0x92, 0x2000],
  ['AAC', 0xff, 0x1600, 0x1602, 0x1610, 0x706d],
  ['WMA', 0xa, 0x160, 0x161, 0x162, 0x163],
  ['XMA', 0x165, 0x166],
  ['Creative ADPCM', 0x200],
  ['ATRAC3', 0x270],
  ['DTS', 0x8, 0x2001],
  ['Flash ADPCM', 0x5346],
  ['Vorbis', 0x566f, 0x674f, 0x6750, 0x6751, 0x676f, 0x6770, 0x6771],
  ['Speex', 0xa109],
  ['FLAC', 0xf1ac],
  ['a codec with an unknown GUID', EXTENSIBLE],
];

const HIDDEN_STREAMS = new Map([
  ['wvpk', 'WavPack'],
  ['OggS', 'an Ogg stream'],
]);

export async function waveTrack(input: Input, fmt: Fmt, data: WaveData): Promise<Track> {
  if (Object.values(WAV_TAGS).includes(fmt.tag)) return uncompressedTrack(input, fmt, data);
  if (MPEG_TAGS.includes(fmt.tag)) return (await import('../mpeg/track.js')).mpegTrack(input, data);
  const codec = await blockCodecOf(fmt);
  if (typeof codec === 'string') throw rareCodec(input, data.container, codec);
  return blockTrack(input, codec, { ...data, layout: fmt.layout });
}

/** The codec, or the name of one that we do not read. */
async function blockCodecOf(fmt: Fmt): Promise<BlockCodec | string> {
  const { tag, bits, blockBytes, extra } = fmt;
  const { channels } = fmt.layout;
  switch (tag) {
    case IMA_ADPCM:
      if (bits !== ADPCM_BITS) return `IMA ADPCM of ${bits} bits`;
      return (await import('../../codecs/ima-adpcm.js')).wavImaAdpcm(channels, blockBytes);
    case MS_ADPCM:
      if (channels > 2) return `Microsoft ADPCM with ${channels} channels`;
      // The weights follow the frames in a block, and their own count.
      return (await import('../../codecs/ms-adpcm.js')).msAdpcm(
        channels,
        blockBytes,
        extra.slice(2),
      );
    case GSM:
      if (channels > 1) return `GSM with ${channels} channels`;
      return (await import('../../codecs/gsm.js')).wavGsm;
    default:
      return (
        RARE_CODECS.find(([, ...tags]) => tags.includes(tag))?.[0] ??
        `the codec with the tag 0x${tag.toString(16)}`
      );
  }
}

async function uncompressedTrack(input: Input, fmt: Fmt, data: WaveData): Promise<Track> {
  const { tag, bits, order, extra } = fmt;
  // Some encoders put their own stream behind a header for integers.
  const hidden = input.seekable && HIDDEN_STREAMS.get(await input.peekText(4));
  if (hidden) throw rareCodec(input, data.container, hidden);
  const bytes = sampleBytes(input, fmt);
  const format = (Object.keys(WAV_TAGS) as PcmEncoding[]).find(
    (name) => WAV_TAGS[name] === tag && SAMPLE_BYTES[name] === bytes,
  );
  if (!format)
    throw rareCodec(
      input,
      data.container,
      `${tag === FLOAT ? 'floats' : 'integers'} of ${bits} bits`,
    );
  const { container, length } = data;
  const track = pcmTrack(
    input,
    container,
    { format: inOrder(format, order), ...fmt.layout },
    length,
  );
  if (track.format.format !== 'S32' || fmt.extensible) return track;
  if (extra.length === 1 && extra[0] === 1) throw rareCodec(input, container, "Cool Edit's floats");
  // For S24_LE, arecord 1.2.16 states 32 bits, and blocks with room for 24.
  const statedBits = fmt.blockBytes === 3 * fmt.layout.channels ? 24 : bits;
  return withLowBitsRaised(input, track, { bits: statedBits, isBare: data.hasBareHeader ?? false });
}

/** The block's size and the bits of a sample can disagree. Like libsndfile, we mostly trust the bits. */
function sampleBytes(input: Input, fmt: Fmt): number {
  const { tag, bits, blockBytes, bytesPerSecond, layout } = fmt;
  if (tag !== INTEGER && tag !== FLOAT) return 1;
  const [least, room] = [Math.ceil(bits / 8), blockBytes / layout.channels];
  const hasPadding =
    Number.isInteger(room) && room > least && bytesPerSecond === blockBytes * layout.rate;
  if (!hasPadding) return least;
  if (fmt.extensible || bits === 0 || (least === 3 && room === 4)) return room;
  input.damaged(
    `its header gives ${room} bytes to samples of ${bits} bits, which are read as ${least}`,
  );
  return least;
}
