import { positionsOf } from '../formats/channel-mask.js';
import { readChunks } from './chunks.js';
import type { Input } from '../io/input.js';
import { SAMPLE_BYTES, type PcmEncoding, type PcmFormat } from '../formats/pcm.js';
import { isPlaceholder, pcmTrack } from './pcm-track.js';
import type { Track } from './track.js';
import { EXTENSIBLE, GUID_TAIL, NO_SIZE, WAV_TAGS } from '../formats/wav-format.js';

export async function read(input: Input): Promise<Track> {
  const start = input.position;
  const riffSize = (await input.read(12)).readUInt32LE(4);
  const { chunks, size } = await readChunks(input, 'data', 'LE');
  const [fmt, ds64] = [chunks.get('fmt '), chunks.get('ds64')];
  if (!fmt) throw input.error('has no fmt chunk before its data');
  const format = parseFormat(input, fmt);
  if (ds64 && size === NO_SIZE) {
    if (ds64.length < 16) throw input.error('has a ds64 chunk that is too short');
    const length = Number(ds64.readBigInt64LE(8));
    return pcmTrack(input, 'wav', format, length > 0 ? length : Infinity);
  }
  // A length of 0 is a placeholder too, unless the file is known to go on with other chunks.
  const goesOn = !isPlaceholder(riffSize) && start + 8 + riffSize > input.position;
  const unknown = isPlaceholder(size) || (size === 0 && !goesOn);
  return pcmTrack(input, 'wav', format, unknown ? Infinity : size);
}

function parseFormat(input: Input, chunk: Buffer): PcmFormat {
  const extensible = chunk.length >= 2 && chunk.readUInt16LE(0) === EXTENSIBLE;
  if (chunk.length < (extensible ? 40 : 16)) throw input.error('has a fmt chunk that is too short');
  const tag = chunk.readUInt16LE(extensible && GUID_TAIL.equals(chunk.subarray(26, 40)) ? 24 : 0);
  const [channels, bits] = [chunk.readUInt16LE(2), chunk.readUInt16LE(14)];
  if (channels === 0) throw input.error('has no channels');
  const bytes = chunk.readUInt16LE(12) / channels;
  const format = (Object.keys(WAV_TAGS) as PcmEncoding[]).find(
    (name) => WAV_TAGS[name] === tag && SAMPLE_BYTES[name] === bytes,
  );
  if (!format || bits > 8 * bytes) {
    throw input.error(
      `holds encoding ${tag} with ${bits} bits in ${bytes} bytes; only integers of 8 to 32 bits, floats, A-law and µ-law can be played`,
    );
  }
  const positions = positionsOf(extensible ? chunk.readUInt32LE(20) : 0, channels);
  return { format, channels, rate: chunk.readUInt32LE(4), positions };
}
