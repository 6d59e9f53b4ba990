// Sun's format, which pw-record writes to a pipe.
import { inOrder } from '../formats/byte-order.js';
import type { PcmEncoding } from '../formats/pcm.js';
import type { Input } from '../io/input.js';
import { isPlaceholder, pcmTrack, rareCodec } from './pcm-track.js';
import type { Track } from './track.js';

const HEADER_BYTES = 24;
const PROBE_BYTES = 4096;

// prettier-ignore
const ENCODINGS: Record<number, PcmEncoding> = {
  1: 'ULAW', 2: 'S8', 3: 'S16', 4: 'S24', 5: 'S32', 6: 'F32', 7: 'F64', 27: 'ALAW',
};
// prettier-ignore
const RARE_CODECS: Record<number, string> = {
  23: 'G.721 ADPCM', 24: 'G.722 ADPCM', 25: 'G.723 ADPCM of 3 bits', 26: 'G.723 ADPCM of 5 bits',
  0x37323632: 'G.726 ADPCM of 2 bits',
};

export async function read(input: Input): Promise<Track> {
  const header = await input.need(HEADER_BYTES, 'its header');
  // The mark is ".snd", or DEC's ".sd", and is reversed in a little-endian file.
  const order = header.toString('latin1', 0, 1) === '.' ? 'BE' : 'LE';
  const [offset, size, code, rate, channels] = [4, 8, 12, 16, 20].map((at) =>
    header[`readUInt32${order}`](at),
  );
  if (!ENCODINGS[code]) throw rareCodec(input, 'au', RARE_CODECS[code] ?? `the encoding ${code}`);
  const start = input.position + offset - HEADER_BYTES;
  await input.skip(offset - HEADER_BYTES);
  if (input.position < start) throw input.error('ends before its samples');
  // A size of 0 is a placeholder too, as nothing but samples can follow.
  const length = size === 0 || isPlaceholder(size) ? Infinity : size;
  let format = inOrder(ENCODINGS[code], order);
  const mayBeArecords = format === 'S8' && offset === HEADER_BYTES;
  if (mayBeArecords && lookUnsigned(await input.peek(Math.min(length, PROBE_BYTES)), channels)) {
    input.damaged('its samples look unsigned, as from arecord -f U8, and are read so');
    format = 'U8';
  }
  return pcmTrack(input, 'au', { format, rate, channels }, length);
}

/** Unsigned samples that are read as signed lie near full scale, and leap at each zero crossing. */
function lookUnsigned(bytes: Uint8Array, channels: number): boolean {
  const [signed, unsigned] = [0, 0x80].map((flip) => {
    const samples = Int8Array.from(bytes, (byte) => byte ^ flip);
    return {
      level: samples.reduce((sum, x) => sum + Math.abs(x), 0),
      leaps: samples.reduce((sum, x, i) => sum + Math.abs(x - (samples[i - channels] ?? x)), 0),
    };
  });
  return unsigned.level < signed.level && 2 * unsigned.leaps <= signed.leaps;
}
