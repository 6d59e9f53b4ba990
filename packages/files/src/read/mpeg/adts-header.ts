// The header before each frame of AAC in a bare .aac file.
import type { FrameHeader } from '../../codecs/mpeg-header.js';

export const ADTS_HEADER_BYTES = 7;

// prettier-ignore
const RATES = [
  96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350,
];
const PACKET_SAMPLES = 1024;

/** HE-AAC has twice the rate and the samples that its header states. */
export function adtsHeaderAt(bytes: Buffer, at: number): FrameHeader | undefined {
  if (at + ADTS_HEADER_BYTES > bytes.length || (bytes.readUInt16BE(at) & 0xfff6) !== 0xfff0) return;
  const rate = RATES[(bytes[at + 2] >> 2) & 15];
  const size = (bytes.readUInt32BE(at + 2) >> 5) & 0x1fff;
  if (!rate || size <= ADTS_HEADER_BYTES) return;
  const layout = (bytes.readUInt16BE(at + 2) >> 6) & 7;
  return {
    codec: 'aac',
    kind: bytes[at + 2] & 0xfc,
    rate,
    // With layout 0, only the packets tell the channels.
    channels: layout === 7 ? 8 : layout || 2,
    samples: PACKET_SAMPLES * ((bytes[at + 6] & 3) + 1),
    bytes: size,
    padding: 0,
  };
}
