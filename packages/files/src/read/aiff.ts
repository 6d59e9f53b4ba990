import { positionsOf } from '../formats/channel-mask.js';
import { readChunks } from './chunks.js';
import type { Input } from '../io/input.js';
import { type PcmEncoding } from '../formats/pcm.js';
import { isPlaceholder, pcmTrack } from './pcm-track.js';
import type { Track } from './track.js';

const BIG_ENDIAN: PcmEncoding[] = ['S8', 'S16BE', 'S24BE', 'S32BE'];
/** For each compression type, its one encoding, or those for samples of 1 to 4 bytes. */
const ENCODINGS = new Map<string, PcmEncoding | PcmEncoding[]>([
  ['none', BIG_ENDIAN],
  ['twos', BIG_ENDIAN],
  ['sowt', ['S8', 'S16', 'S24', 'S32']],
  ['raw ', 'U8'],
  ['in24', 'S24BE'],
  ['in32', 'S32BE'],
  ['fl32', 'F32BE'],
  ['fl64', 'F64BE'],
  ['ulaw', 'ULAW'],
  ['alaw', 'ALAW'],
]);

/** Channel masks for the tags of Core Audio layouts that are in a mask's order. */
// prettier-ignore
const LAYOUT_MASKS: Record<number, number> = {
  108: 0x33, 113: 0x7, 115: 0x107, 117: 0x607, 121: 0x60f, 131: 0x103, 132: 0x603, 133: 0xb,
};
const LAYOUT_HAS_MASK = 1;

export async function read(input: Input): Promise<Track> {
  const compressed = (await input.read(12)).toString('latin1', 8) === 'AIFC';
  const { chunks, size } = await readChunks(input, 'SSND', 'BE');
  const common = chunks.get('COMM');
  if (!common) throw input.error('has no COMM chunk before its samples');
  if (common.length < (compressed ? 22 : 18))
    throw input.error('has a COMM chunk that is too short');

  const [channels, bits] = [common.readUInt16BE(0), common.readUInt16BE(6)];
  const type = compressed ? common.toString('latin1', 18, 22) : 'NONE';
  const known = ENCODINGS.get(type.toLowerCase());
  const format = Array.isArray(known) ? known[Math.ceil(bits / 8) - 1] : known;
  if (!format)
    throw input.error(`holds the encoding "${type}" with ${bits} bits, which cannot be played`);
  // A float of 80 bits.
  const rate = Math.round(common.readUInt32BE(10) * 2 ** (common.readUInt16BE(8) - 16383 - 31));
  const positions = positionsOf(maskIn(chunks.get('CHAN')), channels);

  const offset = (await input.need(8, 'its SSND chunk')).readUInt32BE(0);
  const unknown = size <= 8 || isPlaceholder(size);
  if (!unknown && offset > size - 8) throw input.error('has samples that start after their end');
  await input.skip(offset);
  const length = unknown ? Infinity : size - 8 - offset;
  return pcmTrack(input, 'aiff', { format, rate, channels, positions }, length);
}

function maskIn(layout: Buffer | undefined): number {
  if (!layout || layout.length < 8) return 0;
  const tag = layout.readUInt16BE(0);
  return tag === LAYOUT_HAS_MASK ? layout.readUInt32BE(4) : (LAYOUT_MASKS[tag] ?? 0);
}
