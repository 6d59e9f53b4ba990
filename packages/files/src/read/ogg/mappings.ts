// How each codec lies in Ogg. A decoder is loaded only when its stream is played.
import { parseFrameHeader } from '../../codecs/flac/frame-header.js';
import { formatOf, maskIn, parseStreamInfo } from '../../codecs/flac/stream-info.js';
import { OPUS_PRE_ROLL, parseOpusHead, unsupportedOpus } from '../../codecs/opus/head.js';
import { opusFrames } from '../../codecs/opus/packets.js';
import type { PacketDecoder } from '../../codecs/packet-decoder.js';
import { blockSizer, vorbisFormat } from '../../codecs/vorbis/headers.js';
import { LAST_BLOCK, VORBIS_COMMENT } from '../../formats/flac-format.js';
import type { PcmFormat } from '../../formats/pcm.js';

export interface Mapping {
  codec: string;
  format: PcmFormat;
  /** The frames to decode before the goal of a seek. */
  preRoll: number;
  /** The time of the first frame to play, given that of the first packet. */
  startFor(origin: number): number;
  /** Takes the packet if it is a header, and tells whether it was. */
  takeHeader(packet: Buffer): boolean;
  /** Gives a function that tells the frames of each packet in turn, as a fresh decoder gives them. */
  counter(): (packet: Buffer) => number;
  openDecoder(): Promise<PacketDecoder>;
}

const MAPPINGS: [start: string, open: (head: Buffer) => Mapping][] = [
  ['\x01vorbis', vorbis],
  ['OpusHead', opus],
  ['\x7fFLAC', flac],
];

const OTHER_CODECS: [start: string, name: string][] = [
  ['Speex   ', 'Speex'],
  ['CELT    ', 'CELT'],
  ['PCM     ', 'OggPCM'],
  ['OggMIDI', 'OggMIDI'],
  ['fLaC', 'FLAC in the layout from before FLAC 1.1.1'],
  ['\x01audio', 'OGM audio'],
  ['\x80theora', 'Theora video'],
  ['\x80daala', 'Daala video'],
  ['BBCD', 'Dirac video'],
  ['OVP80', 'VP8 video'],
  ['\x01video', 'OGM video'],
  ['\x80kate', 'Kate subtitles'],
];

const startsWith = (packet: Buffer, text: string): boolean =>
  packet.toString('latin1', 0, text.length) === text;

/** Takes a stream's first packet. For a codec that is not read, gives its name if it is known. */
export function mappingFor(head: Buffer): Mapping | string | undefined {
  const isHead = ([start]: [string, unknown]): boolean => startsWith(head, start);
  const other = startsWith(head, 'OpusHead') ? unsupportedOpus(head) : undefined;
  return other ?? MAPPINGS.find(isHead)?.[1](Buffer.from(head)) ?? OTHER_CODECS.find(isHead)?.[1];
}

function vorbis(head: Buffer): Mapping {
  let setup = Buffer.alloc(0);
  return {
    codec: 'vorbis',
    format: vorbisFormat(head),
    preRoll: 0,
    // A stream that was cut to a frame starts before the time 0.
    startFor: (origin) => Math.max(0, origin),
    takeHeader(packet) {
      if (startsWith(packet, '\x05vorbis')) setup = Buffer.from(packet);
      return (packet[0] & 1) === 1;
    },
    counter() {
      const sizeOf = blockSizer(head, setup);
      let previous = 0;
      return (packet) => {
        const size = sizeOf(packet);
        const frames = size && previous && (previous + size) / 4;
        previous = size || previous;
        return frames;
      };
    },
    async openDecoder() {
      const { openVorbisDecoder } = await import('../../codecs/vorbis/decoder.js');
      return openVorbisDecoder([head, Buffer.alloc(0), setup]);
    },
  };
}

function opus(head: Buffer): Mapping {
  const { format, preSkip } = parseOpusHead(head);
  return {
    codec: 'opus',
    format,
    preRoll: OPUS_PRE_ROLL,
    startFor: (origin) => origin + preSkip,
    takeHeader: (packet) => startsWith(packet, 'OpusTags'),
    counter: () => opusFrames,
    openDecoder: async () => (await import('../../codecs/opus/decoder.js')).openOpusDecoder(head),
  };
}

/** After the mapping's name and version, the count of headers, the marker and a block's header. */
const STREAMINFO_AT = 17;

function flac(head: Buffer): Mapping {
  const block = head.subarray(STREAMINFO_AT);
  const info = parseStreamInfo(block);
  return {
    codec: 'flac',
    get format() {
      return formatOf(info, info);
    },
    preRoll: 0,
    startFor: (origin) => origin,
    takeHeader(packet) {
      if ((packet[0] & ~LAST_BLOCK) === VORBIS_COMMENT) info.mask ??= maskIn(packet);
      return packet[0] !== 0xff;
    },
    counter: () => (packet) => {
      try {
        return parseFrameHeader(packet, info)?.blockSize ?? 0;
      } catch {
        // The decoder reports the packet.
        return 0;
      }
    },
    openDecoder: async () =>
      (await import('../../codecs/flac/decoder.js')).openFlacDecoder(block, info.mask),
  };
}
