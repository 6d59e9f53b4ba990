// RIFF WAVE, its big-endian form RIFX, and its long forms RF64 and BW64.
import { NO_SIZE } from '../../formats/wav-format.js';
import type { Input } from '../../io/input.js';
import { iffHeaders, readChunks } from '../chunks.js';
import { isPlaceholder } from '../pcm-track.js';
import type { Track } from '../track.js';
import { parseFmt, WAVE_CHUNKS } from './fmt-chunk.js';
import { waveTrack } from './wave-track.js';

/** A header with a fmt chunk of 16 bytes, and no other chunk. */
const BARE_HEADER_BYTES = 44;
const SIZE_RANGE = 2 ** 32;
const LEAST_LOST_BYTES = 1024;
const CHUNK_TAG_OR_PADDING = /^(.?[\w ]{4}|\0*(ID3|TAG|$))/s;

export async function read(input: Input): Promise<Track> {
  const start = input.position;
  const header = await input.read(12);
  const order = header.toString('latin1', 0, 4) === 'RIFX' ? 'BE' : 'LE';
  const riffSize = header[`readUInt32${order}`](4);
  const { chunks, size } = await readChunks(input, { ...iffHeaders(order), ...WAVE_CHUNKS });
  if (size === undefined) throw input.error('ends before its data chunk');
  const fmt = parseFmt(input, chunks.get('fmt '), order);
  const [fact, ds64] = [chunks.get('fact'), chunks.get('ds64')];
  const isLong = ds64 && size === NO_SIZE;
  const length = isLong ? longLength(input, ds64) : await dataLength(input, size, start, riffSize);
  if (input.seekable) await checkRest(input, length);
  return waveTrack(input, fmt, {
    container: 'wav',
    length,
    statedFrames: fact && fact.length >= 4 ? fact[`readUInt32${order}`](0) : undefined,
    hasBareHeader: input.position - start === BARE_HEADER_BYTES,
  });
}

/** A recorder that crashes leaves an old size, and more samples after it. */
async function checkRest(input: Input, length: number): Promise<void> {
  const start = input.position;
  const rest = input.size! - start - length;
  if (rest < LEAST_LOST_BYTES) return;
  input.seek(start + length);
  const ahead = await input.peekText(LEAST_LOST_BYTES);
  input.seek(start);
  if (!CHUNK_TAG_OR_PADDING.test(ahead))
    input.damaged(`${rest} bytes after its stated end are no chunk, and are left out`);
}

function longLength(input: Input, ds64: Buffer): number {
  if (ds64.length < 16) throw input.error('has a ds64 chunk that is too short');
  const length = Number(ds64.readBigInt64LE(8));
  return length > 0 ? length : Infinity;
}

async function dataLength(
  input: Input,
  size: number,
  start: number,
  riffSize: number,
): Promise<number> {
  const riffEnd = start + 8 + riffSize;
  if (isPlaceholder(size))
    return riffEnd === input.size && input.position + size <= riffEnd ? size : Infinity;
  if (size === 0) {
    // That is a placeholder too, unless the file is known to go on with other chunks.
    const goesOn = !isPlaceholder(riffSize) && riffEnd > input.position;
    return goesOn && /^[A-Za-z_][ -~]{3}/.test(await input.peekText(4)) ? 0 : Infinity;
  }
  // Some writers let the size wrap around at 4 GiB.
  const beyond = Math.max(0, (input.size ?? 0) - input.position - size);
  return size + Math.floor(beyond / SIZE_RANGE) * SIZE_RANGE;
}
