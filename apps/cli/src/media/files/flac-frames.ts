// The decoder's own search for frames drops a last one that is short or has a tag after it, and
// passes over damage in silence.
import { crcStep } from './crc.js';
import type { Input } from './input.js';

const [crc8, crc16] = [crcStep(8, 0x07), crcStep(16, 0x8005)];
const MAX_HEADER_BYTES = 16;
const MIN_FRAME_BYTES = 9;
const MAX_FRAME_BYTES = 1 << 22;
const END = /^(TAG|APETAGEX|$)/;

function isHeader(bytes: Buffer): boolean {
  if (bytes.length < 6 || bytes.readUInt16BE() >> 1 !== 0x7ffc) return false;
  // The frame's number is coded like UTF-8; the block size and the rate may follow it.
  const number = Math.max(1, Math.clz32(~bytes[4] << 24));
  const size = { 6: 1, 7: 2 }[bytes[2] >> 4] ?? 0;
  const rate = { 12: 1, 13: 2, 14: 2 }[bytes[2] & 15] ?? 0;
  return bytes.subarray(0, 5 + number + size + rate).reduce(crc8, 0) === 0;
}

/** A frame tells no length. It ends where its checksum holds and a header or the end follows. */
export async function readFrame(input: Input): Promise<Buffer | undefined> {
  if (END.test(await input.peekText(8))) return undefined;
  let [crc, length] = [0, 0];
  for (let reach = 1024; reach <= MAX_FRAME_BYTES; reach *= 2) {
    const bytes = await input.peek(reach + MAX_HEADER_BYTES);
    if (!isHeader(bytes)) break;
    for (const end = Math.min(reach, bytes.length); length < end;) {
      crc = crc16(crc, bytes[length++]);
      if (crc !== 0 || length < MIN_FRAME_BYTES) continue;
      const next = bytes.subarray(length, length + MAX_HEADER_BYTES);
      if (isHeader(next) || END.test(next.toString('latin1'))) return input.read(length);
    }
    if (length < reach) break;
  }
  throw input.error(`is cut short or damaged in the frame at byte ${input.position}`);
}
