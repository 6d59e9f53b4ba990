// The header before each frame of AAC in a bare .aac file.
import { AAC_RATES, channelsOf } from '../../codecs/aac-config.js';
import type { FrameHeader } from '../../codecs/mpeg-header.js';

export const ADTS_HEADER_BYTES = 7;

const PACKET_SAMPLES = 1024;

/** HE-AAC has twice the rate and the samples that its header states. */
export function adtsHeaderAt(bytes: Buffer, at: number): FrameHeader | undefined {
  if (at + ADTS_HEADER_BYTES > bytes.length || (bytes.readUInt16BE(at) & 0xfff6) !== 0xfff0) return;
  const rate = AAC_RATES[(bytes[at + 2] >> 2) & 15];
  const size = (bytes.readUInt32BE(at + 2) >> 5) & 0x1fff;
  if (!rate || size <= ADTS_HEADER_BYTES) return;
  const layout = (bytes.readUInt16BE(at + 2) >> 6) & 7;
  return {
    codec: 'aac',
    kind: bytes[at + 2] & 0xfc,
    rate,
    channels: channelsOf(layout),
    samples: PACKET_SAMPLES * ((bytes[at + 6] & 3) + 1),
    bytes: size,
    padding: 0,
  };
}
