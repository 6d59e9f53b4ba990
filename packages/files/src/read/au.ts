// Sun's format, which pw-record writes to a pipe.
import type { Input } from '../io/input.js';
import { type PcmEncoding } from '../formats/pcm.js';
import { isPlaceholder, pcmTrack } from './pcm-track.js';
import type { Track } from './track.js';

// prettier-ignore
const ENCODINGS: Record<number, PcmEncoding> = {
  1: 'ULAW', 2: 'S8', 3: 'S16BE', 4: 'S24BE', 5: 'S32BE', 6: 'F32BE', 7: 'F64BE', 27: 'ALAW',
};

export async function read(input: Input): Promise<Track> {
  const header = await input.need(24, 'its header');
  const little = header.toString('latin1', 0, 4) === 'dns.';
  const [offset, length, code, rate, channels] = [4, 8, 12, 16, 20].map((at) =>
    little ? header.readUInt32LE(at) : header.readUInt32BE(at),
  );
  if (!ENCODINGS[code]) throw input.error(`holds encoding ${code}, which cannot be played`);
  const format = (little ? ENCODINGS[code].replace('BE', '') : ENCODINGS[code]) as PcmEncoding;
  await input.skip(offset - header.length);
  return pcmTrack(
    input,
    'au',
    { format, rate, channels },
    isPlaceholder(length) ? Infinity : length,
  );
}
