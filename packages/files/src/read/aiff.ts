import { LAYOUT_BYTES, layoutPositions } from '../formats/apple-layout.js';
import { inOrder, SIGNED } from '../formats/byte-order.js';
import { frameBytes, type PcmEncoding } from '../formats/pcm.js';
import type { Input } from '../io/input.js';
import { appleBlockCodec } from './apple-codecs.js';
import { blockTrack } from './block-track.js';
import { iffHeaders, readChunks, type ChunkSyntax } from './chunks.js';
import { checkChannels, isPlaceholder, pcmTrack } from './pcm-track.js';
import type { Track } from './track.js';

const [COMMON_BYTES, COMMON_BYTES_WITH_TYPE] = [18, 22];
/** The SSND chunk begins with the samples' offset, and a block size. */
const SOUND_HEADER_BYTES = 8;

const SYNTAX: ChunkSyntax = {
  ...iffHeaders('BE'),
  audio: 'SSND',
  wanted: new Map([
    ['COMM', COMMON_BYTES_WITH_TYPE],
    ['CHAN', LAYOUT_BYTES],
  ]),
  suffice: (chunks) => chunks.has('COMM'),
};

const BIG_ENDIAN = SIGNED.map((format) => inOrder(format, 'BE'));
/** For each compression type, its one encoding, or those for samples of 1 to 4 bytes. */
const ENCODINGS = new Map<string, PcmEncoding | readonly PcmEncoding[]>([
  ['none', BIG_ENDIAN],
  ['twos', BIG_ENDIAN],
  ['sowt', SIGNED],
  ['raw ', 'U8'],
  ['in24', 'S24BE'],
  ['in32', 'S32BE'],
  ['42ni', 'S24'],
  ['42n1', 'S24'],
  ['23ni', 'S32'],
  ['fl32', 'F32BE'],
  ['fl64', 'F64BE'],
  ['ulaw', 'ULAW'],
  ['alaw', 'ALAW'],
]);

export async function read(input: Input): Promise<Track> {
  const compressed = (await input.read(12)).toString('latin1', 8) === 'AIFC';
  const { chunks, size } = await readChunks(input, SYNTAX);
  const common = chunks.get('COMM');
  if (!common) throw input.error('has no COMM chunk');
  if (common.length < COMMON_BYTES) throw input.error('has a COMM chunk that is too short');
  const [channels, statedFrames] = [common.readUInt16BE(0), common.readUInt32BE(2)];
  const bits = common.readUInt16BE(6);
  // A float of 80 bits.
  const exactRate = common.readUInt32BE(10) * 2 ** (common.readUInt16BE(8) - 16383 - 31);
  const rate = Math.round(exactRate) || exactRate;
  const hasType = compressed && common.length === COMMON_BYTES_WITH_TYPE;
  const type = hasType ? common.toString('latin1', COMMON_BYTES) : 'NONE';
  checkChannels(input, channels);
  const layout = { rate, channels, positions: layoutPositions(chunks.get('CHAN'), channels) };

  // A file without frames needs no SSND chunk.
  if (size === undefined && statedFrames > 0) throw input.error('ends before its SSND chunk');
  let length = size === undefined ? 0 : await goToSamples(input, size, statedFrames);
  const known = ENCODINGS.get(type.toLowerCase());
  if (!known) {
    const codec = await appleBlockCodec(input, 'aiff', type, channels);
    // For ima4, COMM counts packets.
    const frames = codec.name === 'gsm' ? statedFrames : undefined;
    return blockTrack(input, codec, { container: 'aiff', layout, length, statedFrames: frames });
  }

  const encoding = typeof known === 'string' ? known : known[Math.ceil(bits / 8) - 1];
  if (!encoding) throw input.error(`has samples of ${bits} bits`);
  const format = { format: encoding, ...layout };
  // As in Core Audio and libsndfile, SSND's size counts for more than COMM's frames.
  const statedLength = statedFrames * frameBytes(format);
  if (length === statedLength + (statedLength % 2)) length = statedLength;
  if (length < statedLength)
    input.damaged(`its COMM chunk counts ${statedFrames} frames, but its SSND chunk holds fewer`);
  return pcmTrack(input, 'aiff', format, length);
}

/** Gives the samples' length in bytes. */
async function goToSamples(input: Input, size: number, statedFrames: number): Promise<number> {
  const offset = (await input.need(SOUND_HEADER_BYTES, 'its SSND chunk')).readUInt32BE(0);
  const length = size - SOUND_HEADER_BYTES - offset;
  // An empty chunk is a placeholder too, unless another chunk follows.
  const isEmpty = size <= SOUND_HEADER_BYTES;
  if (isEmpty && statedFrames === 0 && /^[ -~]{4}\0/.test(await input.peekText(5))) return 0;
  const unknown = isEmpty || isPlaceholder(size);
  if (!unknown && length < 0) throw input.error('has samples that start after their end');
  const start = input.position + offset;
  await input.skip(offset);
  if (input.position < start) throw input.error('ends before its samples');
  return unknown ? Infinity : length;
}
