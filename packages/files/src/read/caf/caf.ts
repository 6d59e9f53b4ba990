// Apple's Core Audio Format.
import { LAYOUT_BYTES, layoutPositions } from '../../formats/apple-layout.js';
import { inOrder, SIGNED } from '../../formats/byte-order.js';
import type { PcmEncoding } from '../../formats/pcm.js';
import type { Input } from '../../io/input.js';
import { appleBlockCodec } from '../apple-codecs.js';
import { blockTrack } from '../block-track.js';
import { readChunks, type ChunkSyntax } from '../chunks.js';
import { checkChannels, pcmTrack, rareCodec } from '../pcm-track.js';
import type { Track } from '../track.js';
import { MAX_TABLE_BYTES, PacketTable } from './packet-table.js';
import type { Packets } from './packet-track.js';

const DESCRIPTION_BYTES = 32;
/** The data chunk begins with a count of edits. */
const EDIT_COUNT_BYTES = 4;
const [IS_FLOAT, IS_LITTLE_ENDIAN] = [1, 2];
const FLOATS: Record<number, PcmEncoding> = { 4: 'F32', 8: 'F64' };

const MAX_COOKIE_BYTES = 1024;
const PACKET_CODECS = new Map<string, Packets['codec']>([
  ['alac', 'alac'],
  ['aac ', 'aac'],
  ['aach', 'aac'],
  ['aacp', 'aac'],
]);

const typeIn = (description?: Buffer): string => description?.toString('latin1', 8, 12) ?? '';

const SYNTAX: ChunkSyntax = {
  headerBytes: 12,
  alignment: 1,
  parseHeader: (header) => ({
    name: header.toString('latin1', 0, 4),
    size: Number(header.readBigInt64BE(4)),
  }),
  audio: 'data',
  wanted: new Map([
    ['desc', DESCRIPTION_BYTES],
    ['chan', LAYOUT_BYTES],
    ['kuki', MAX_COOKIE_BYTES],
    ['pakt', MAX_TABLE_BYTES],
  ]),
  suffice: (chunks) =>
    !PACKET_CODECS.has(typeIn(chunks.get('desc'))) || (chunks.has('kuki') && chunks.has('pakt')),
};

export async function read(input: Input): Promise<Track> {
  await input.read(8);
  const { chunks, size } = await readChunks(input, SYNTAX);
  if (size === undefined) throw input.error('ends before its data chunk');
  const description = chunks.get('desc');
  if (description?.length !== DESCRIPTION_BYTES) throw input.error('has no whole desc chunk');
  const [rate, type] = [Math.round(description.readDoubleBE(0)), typeIn(description)];
  const [flags, packetBytes, packetFrames, channels, bits] = [12, 16, 20, 24, 28].map((at) =>
    description.readUInt32BE(at),
  );
  checkChannels(input, channels);
  const layout = { rate, channels, positions: layoutPositions(chunks.get('chan'), channels) };
  await input.need(EDIT_COUNT_BYTES, 'its data chunk');
  // The size is -1 until a recording is finished. libsndfile leaves an empty chunk instead.
  const length = size > EDIT_COUNT_BYTES ? size - EDIT_COUNT_BYTES : await lengthOfUnsized(input);

  if (type === 'ulaw' || type === 'alaw')
    return pcmTrack(input, 'caf', { format: type === 'ulaw' ? 'ULAW' : 'ALAW', ...layout }, length);
  if (type === 'lpcm') {
    // Narrower samples lie at the top of their bytes.
    const bytes = packetBytes / channels;
    const encoding = flags & IS_FLOAT ? FLOATS[bytes] : SIGNED[bytes - 1];
    if (!encoding) throw rareCodec(input, 'caf', `samples of ${bits} bits in ${bytes} bytes`);
    const format = inOrder(encoding, flags & IS_LITTLE_ENDIAN ? 'LE' : 'BE');
    return pcmTrack(input, 'caf', { format, ...layout }, length);
  }
  if (/^\.mp[123]/.test(type))
    return (await import('../mpeg/track.js')).mpegTrack(input, { container: 'caf', length });
  const [table, cookie] = [PacketTable.of(chunks.get('pakt')), chunks.get('kuki')];
  const packetCodec = PACKET_CODECS.get(type);
  if (packetCodec) {
    if (!table || !cookie)
      throw input.error(`lacks the ${table ? 'kuki' : 'pakt'} chunk that its packets need`);
    if (packetFrames === 0) throw input.error('does not state the frames in a packet');
    const { packetTrack } = await import('./packet-track.js');
    return packetTrack(input, { codec: packetCodec, cookie, table, rate, packetFrames, length });
  }
  const codec = await appleBlockCodec(input, 'caf', type, channels);
  return blockTrack(input, codec, {
    container: 'caf',
    layout,
    length,
    statedFrames: table?.frames,
  });
}

/** All the rest is audio, unless another chunk follows at once. */
const lengthOfUnsized = async (input: Input): Promise<number> =>
  /^[a-z]{4}\0{4}/.test(await input.peekText(8)) ? 0 : Infinity;
