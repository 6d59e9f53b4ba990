// Sony's Wave64: the chunks of WAV, with GUIDs for names and sizes of 64 bits.
import type { Input } from '../../io/input.js';
import { readChunks, type ChunkSyntax } from '../chunks.js';
import type { Track } from '../track.js';
import { parseFmt, WAVE_CHUNKS } from './fmt-chunk.js';
import { waveTrack } from './wave-track.js';

const [GUID_BYTES, HEADER_BYTES] = [16, 24];

const SYNTAX: ChunkSyntax = {
  ...WAVE_CHUNKS,
  headerBytes: HEADER_BYTES,
  alignment: 8,
  // The GUIDs of WAV's chunks begin with their names.
  parseHeader: (header) => ({
    name: header.toString('latin1', 0, 4).replace(/[^ -~]/g, '?'),
    size: Number(header.readBigInt64LE(GUID_BYTES) - BigInt(HEADER_BYTES)),
  }),
};

export async function read(input: Input): Promise<Track> {
  await input.need(HEADER_BYTES + GUID_BYTES, 'its header');
  const { chunks, size } = await readChunks(input, SYNTAX);
  if (size === undefined) throw input.error('ends before its data chunk');
  const fact = chunks.get('fact');
  return waveTrack(input, parseFmt(input, chunks.get('fmt '), 'LE'), {
    container: 'w64',
    // A writer that cannot seek leaves no size, or the greatest.
    length: size > 0 && Number.isSafeInteger(size) ? size : Infinity,
    statedFrames: fact?.length === 8 ? Number(fact.readBigUInt64LE(0)) : undefined,
  });
}
