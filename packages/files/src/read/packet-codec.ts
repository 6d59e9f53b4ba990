// Opens the decoder for a track of MP4 or Matroska, and tells what seeking in such a track needs.
import { parseAacConfig } from '../codecs/aac-config.js';
import type { PacketDecoder } from '../codecs/packet-decoder.js';
import { MAX_CHANNELS } from '../formats/check-format.js';
import { frameBytes, type PcmFormat } from '../formats/pcm.js';
import type { Input } from '../io/input.js';

/** What a container says about the packets of a track. */
export type Coding =
  | { codec: 'aac' | 'alac' | 'flac' | 'mpeg' | 'opus'; config: Buffer }
  | { codec: 'vorbis'; headers: Buffer[] }
  | { codec: 'pcm'; format: PcmFormat };

export interface PacketCodec {
  name: string;
  decoder: PacketDecoder;
  /** The frames to decode before the goal of a seek. */
  preRoll: number;
  /** The frames at the start that the codec's header says to drop. */
  preSkip?: number;
  /** The frames in each packet, if all have the same. */
  packetFrames?: number;
  /** The frames that a packet decodes to, without decoding it. Only Vorbis needs the packet before. */
  framesOf(packet: Buffer, before?: Buffer): number;
}

/** No packet of these codecs comes near this size. */
export const MAX_PACKET_BYTES = 1 << 22;

/** Main, LC, LTP, HE, ER LC, LD, HE v2 and ELD. */
const AAC_TYPES = [1, 2, 4, 5, 17, 23, 29, 39];
const OTHER_TYPES: Record<number, string> = { 3: 'AAC-SSR', 36: 'MPEG-4 ALS', 42: 'xHE-AAC' };

export const refuseCodec = (input: Input, name: string): Error =>
  input.unsupported(`holds ${name}, which is not read`);

/** The `first` packet is missing only in a track without any. */
export async function openCodec(
  input: Input,
  coding: Coding,
  first?: Buffer,
): Promise<PacketCodec> {
  switch (coding.codec) {
    case 'aac':
      return openAac(input, coding.config, first);
    case 'mpeg': {
      const { mpegHeaderAt } = await import('../codecs/mpeg-header.js');
      const header = first && mpegHeaderAt(first);
      if (!header) throw input.error('has no MPEG audio frame at the start of its track');
      const decoder = await (await import('../codecs/mpeg.js')).mpegDecoder(first);
      // The bit reservoir reaches back over many more of the small frames of MPEG 2.
      const preRoll = header.samples * (header.samples === 576 ? 260 : 16);
      return { name: header.codec, decoder, preRoll, ...fixed(header.samples) };
    }
    case 'alac': {
      const decoder = (await import('../codecs/alac.js')).alacDecoder(coding.config);
      return { name: 'alac', decoder, preRoll: 0, framesOf: (packet) => decoder.framesOf(packet) };
    }
    case 'flac': {
      const { openFlacDecoder } = await import('../codecs/flac/decoder.js');
      const { parseFrameHeader } = await import('../codecs/flac/frame-header.js');
      const decoder = openFlacDecoder(coding.config);
      // The shape only stands in for what a header leaves out, and zeros complete a short packet.
      const shape = { ...decoder.format, bits: 16 };
      const framesOf = (packet: Buffer): number =>
        parseFrameHeader(Buffer.concat([packet], 16), shape)?.blockSize ?? 0;
      return { name: 'flac', decoder, preRoll: 0, framesOf };
    }
    case 'opus': {
      const { OPUS_PRE_ROLL, parseOpusHead, unsupportedOpus } =
        await import('../codecs/opus/head.js');
      const { opusFrames } = await import('../codecs/opus/packets.js');
      const other = unsupportedOpus(coding.config);
      if (other) throw refuseCodec(input, other);
      const { preSkip } = parseOpusHead(coding.config);
      const decoder = await (
        await import('../codecs/opus/decoder.js')
      ).openOpusDecoder(coding.config);
      return { name: 'opus', decoder, preRoll: OPUS_PRE_ROLL, preSkip, framesOf: opusFrames };
    }
    case 'vorbis': {
      const { headers } = coding;
      const { blockSizer } = await import('../codecs/vorbis/headers.js');
      const decoder = await (
        await import('../codecs/vorbis/decoder.js')
      ).openVorbisDecoder(headers);
      const sizeOf = blockSizer(headers[0], headers[2]);
      const framesOf = (packet: Buffer, before?: Buffer): number =>
        before && sizeOf(packet) ? (sizeOf(before) + sizeOf(packet)) / 4 : 0;
      // The first packet gives no samples, and no packet has more than this.
      return { name: 'vorbis', decoder, preRoll: 8192, framesOf };
    }
    case 'pcm':
      return openPcm(input, coding.format);
  }
}

const fixed = (frames: number): Pick<PacketCodec, 'packetFrames' | 'framesOf'> => ({
  packetFrames: frames,
  framesOf: () => frames,
});

async function openAac(input: Input, config: Buffer, first?: Buffer): Promise<PacketCodec> {
  if (config.length < 2) throw input.error('has no AAC configuration');
  const { type, lowDelaySbr } = parseAacConfig(config);
  if (lowDelaySbr) throw refuseCodec(input, 'AAC-ELD with SBR');
  if (!AAC_TYPES.includes(type))
    throw refuseCodec(input, OTHER_TYPES[type] ?? `MPEG-4 audio of object type ${type}`);
  const decoder = await (await import('../codecs/aac.js')).aacDecoder(config, first);
  // HE-AAC repeats the header of its upper band about twice a second.
  return { name: 'aac', decoder, preRoll: decoder.format.rate, ...fixed(decoder.packetFrames) };
}

function openPcm(input: Input, format: PcmFormat): PacketCodec {
  if (format.channels === 0) throw input.error('has no channels');
  if (format.channels > MAX_CHANNELS)
    throw refuseCodec(input, `PCM with ${format.channels} channels`);
  const size = frameBytes(format);
  const framesOf = (packet: Uint8Array): number => Math.floor(packet.length / size);
  const decoder: PacketDecoder = {
    format,
    decode: (packet) => ({ bytes: new Uint8Array(packet.subarray(0, framesOf(packet) * size)) }),
    reset() {},
    close() {},
  };
  const name = { ULAW: 'ulaw', ALAW: 'alaw' }[format.format as string] ?? 'pcm';
  return { name, decoder, preRoll: 0, framesOf };
}
