import { maskOf } from './channel-mask.js';
import { frameBytes, SAMPLE_BYTES, type PcmFormat } from './pcm.js';
import type { Framing, Totals } from './recording.js';
import { EXTENSIBLE, GUID_TAIL, INTEGER, NO_SIZE, WAV_TAGS } from './wav-format.js';

function chunk(name: string, body: Buffer, size = body.length): Buffer {
  const start = Buffer.alloc(8, name);
  start.writeUInt32LE(size, 4);
  return Buffer.concat([start, body]);
}

function fmtChunk(wav: PcmFormat): Buffer {
  const [tag, bytes] = [WAV_TAGS[wav.format], SAMPLE_BYTES[wav.format]];
  if (!tag) {
    const formats = Object.keys(WAV_TAGS).join(', ').toLowerCase();
    throw new Error(`WAV holds ${formats}, but not ${wav.format.toLowerCase()}.`);
  }
  const extensible = wav.channels > 2 || (tag === INTEGER && bytes > 2);
  const fmt = Buffer.alloc(extensible ? 40 : tag === INTEGER ? 16 : 18);
  fmt.writeUInt16LE(extensible ? EXTENSIBLE : tag, 0);
  fmt.writeUInt16LE(wav.channels, 2);
  fmt.writeUInt32LE(wav.rate, 4);
  fmt.writeUInt32LE(wav.rate * frameBytes(wav), 8);
  fmt.writeUInt16LE(frameBytes(wav), 12);
  fmt.writeUInt16LE(8 * bytes, 14);
  if (extensible) {
    fmt.writeUInt16LE(22, 16);
    fmt.writeUInt16LE(8 * bytes, 18);
    fmt.writeUInt32LE(maskOf(wav.positions), 20);
    fmt.writeUInt16LE(tag, 24);
    GUID_TAIL.copy(fmt, 26);
  }
  return chunk('fmt ', fmt);
}

/** A JUNK chunk keeps room for the 64-bit sizes, so that the file can turn into RF64 at 4 GiB. */
export function wavFraming(wav: PcmFormat, alwaysRf64: boolean): Framing {
  const fmt = fmtChunk(wav);
  const assemble = (name: string, size: number, first: Buffer, dataSize: number): Buffer => {
    const data = chunk('data', Buffer.alloc(0), dataSize);
    return chunk(name, Buffer.concat([Buffer.from('WAVE'), first, fmt, data]), size);
  };
  const junk = chunk('JUNK', Buffer.alloc(28));
  const openHeader = assemble('RIFF', NO_SIZE, junk, NO_SIZE);
  const header = ({ bytes, frames }: Totals): Buffer => {
    const size = openHeader.length - 8 + bytes + (bytes % 2);
    if (size < NO_SIZE && !alwaysRf64) return assemble('RIFF', size, junk, bytes);
    const sizes = Buffer.alloc(28);
    [size, bytes, frames].forEach((count, i) => sizes.writeBigUInt64LE(BigInt(count), 8 * i));
    return assemble('RF64', NO_SIZE, chunk('ds64', sizes), NO_SIZE);
  };
  return { header, openHeader, trailer: ({ bytes }) => new Uint8Array(bytes % 2) };
}
