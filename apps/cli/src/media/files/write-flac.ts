import { createHash } from 'node:crypto';
import loadLibrary from 'libflacjs';
import { maskOf } from './channel-mask.js';
import {
  LAST_BLOCK,
  MASK_COMMENT,
  STREAMINFO,
  STREAMINFO_BYTES,
  VORBIS_COMMENT,
} from './flac-format.js';
import { SAMPLE_BYTES, type PcmFormat } from './pcm.js';
import type { Packet } from './recording.js';
import type { Encoder } from './write-audio.js';

const COMPRESSION_LEVEL = 5;
const BLOCK_FRAMES = 4096;

export async function flacEncoder(format: PcmFormat): Promise<Encoder> {
  const { rate, channels } = format;
  if (!['S8', 'S16', 'S24'].includes(format.format))
    throw new Error(`FLAC holds s8, s16 or s24, but not ${format.format.toLowerCase()}.`);
  if (channels > 8) throw new Error(`FLAC holds at most 8 channels, but not ${channels}.`);
  const width = SAMPLE_BYTES[format.format];

  // Its WebAssembly build would fetch() its own path, which Node refuses.
  const flac = loadLibrary('release');
  if (!flac.isReady()) await new Promise((resolve) => flac.on('ready', resolve));
  const packets: Packet[] = [];
  const settings = [rate, channels, 8 * width, COMPRESSION_LEVEL, 0, false, BLOCK_FRAMES] as const;
  const encoder = flac.create_libflac_encoder(...settings);
  const refusal = flac.init_encoder_stream(encoder, (bytes, _, frames) => {
    // The rest is a header, which we keep current ourselves.
    if (frames > 0) packets.push({ bytes, frames });
  });
  if (refusal) throw new Error(`FLAC cannot hold a rate of ${rate} Hz.`);
  const taken = (succeeded: boolean): Packet[] => {
    if (succeeded) return packets.splice(0);
    throw new Error(
      `The FLAC encoder failed in state ${flac.FLAC__stream_encoder_get_state(encoder)}.`,
    );
  };

  const hash = createHash('md5');
  let hashedFrames = 0;
  return {
    openHeader: header(format, 0),
    // The signature is known only if the file has all that was encoded.
    header: ({ frames }) =>
      header(
        format,
        frames,
        frames > 0 && frames === hashedFrames ? hash.copy().digest() : undefined,
      ),
    encode(samples) {
      const bytes = Buffer.from(samples.buffer, samples.byteOffset, samples.length);
      const wide = new Int32Array(bytes.length / width).map((_, i) =>
        bytes.readIntLE(i * width, width),
      );
      const frames = wide.length / channels;
      hash.update(bytes);
      hashedFrames += frames;
      return taken(flac.FLAC__stream_encoder_process_interleaved(encoder, wide, frames));
    },
    finish: () => taken(flac.FLAC__stream_encoder_finish(encoder)),
  };
}

function header(format: PcmFormat, frames: number, signature?: Buffer): Buffer {
  const info = Buffer.alloc(STREAMINFO_BYTES);
  info.writeUInt16BE(BLOCK_FRAMES, 0);
  info.writeUInt16BE(BLOCK_FRAMES, 2);
  const bits = 8 * SAMPLE_BYTES[format.format];
  const shape = (format.rate << 8) | ((format.channels - 1) << 5) | (bits - 1);
  // A count that is too large for its field is left unknown.
  info.writeBigUInt64BE((BigInt(shape) << 36n) | BigInt(frames < 2 ** 36 ? frames : 0), 10);
  signature?.copy(info, 18);

  const mask = maskOf(format.positions);
  const comments = mask ? [`${MASK_COMMENT}=0x${mask.toString(16)}`] : [];
  const tags = Buffer.concat([text('pwts'), count(comments.length), ...comments.map(text)]);
  return Buffer.concat([
    Buffer.from('fLaC'),
    block(STREAMINFO, info),
    block(VORBIS_COMMENT | LAST_BLOCK, tags),
  ]);
}

const count = (value: number): Buffer => Buffer.of(value, 0, 0, 0);
const text = (value: string): Buffer => Buffer.concat([count(value.length), Buffer.from(value)]);
const block = (type: number, body: Buffer): Buffer => Buffer.of(type, 0, 0, body.length, ...body);
