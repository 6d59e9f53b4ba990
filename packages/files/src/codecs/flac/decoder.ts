import type { PacketDecoder } from '../packet-decoder.js';
import { parseFrameHeader } from './frame-header.js';
import { decodeFrame } from './frame.js';
import { formatOf, parseStreamInfo, sameShape } from './stream-info.js';

/** Decodes one FLAC frame a packet. `streamInfo` is the body of that block, without its header. */
export function openFlacDecoder(streamInfo: Uint8Array, mask?: number): PacketDecoder {
  const info = { ...parseStreamInfo(streamInfo), mask };
  return {
    format: formatOf(info, info),
    decode(packet) {
      const header = parseFrameHeader(packet, info);
      if (!header) throw new Error('a FLAC frame has an invalid header');
      const format = sameShape(header, info) ? undefined : formatOf(header, info);
      return { bytes: decodeFrame(packet, header).samples, format };
    },
    reset() {},
    close() {},
  };
}
