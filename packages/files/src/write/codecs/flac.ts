import { createHash } from 'node:crypto';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { maskOf } from '../../formats/channel-mask.js';
import { LAST_BLOCK, MASK_COMMENT, STREAMINFO, VORBIS_COMMENT } from '../../formats/flac-format.js';
import { SAMPLE_BYTES, type PcmFormat } from '../../formats/pcm.js';
import type { Packet } from '../../io/recording.js';
import { inMaskOrder, needsMask } from '../channel-order.js';
import type { Encoder, EncoderSettings, FileType } from '../encoder.js';
import { be, join, vorbisComments, zeros } from '../fields.js';
import { loadLibflac } from './libflac.js';

const COMPRESSION_LEVEL = 5;
const BLOCK_FRAMES = 4096;
const COUNT_BITS = 36;

function header(flac: PcmFormat, frames = 0, signature = zeros(16)): Buffer {
  const { format, rate, channels, positions } = flac;
  const block = (type: number, body: Buffer): Buffer => join(be(1, type), be(3, body.length), body);
  const shape = (rate << 8) | ((channels - 1) << 5) | (8 * SAMPLE_BYTES[format] - 1);
  // A count that is too large for its field is left unknown, like the sizes of the frames.
  const count = BigInt(frames < 2 ** COUNT_BITS ? frames : 0);
  const sizes = join(be(2, BLOCK_FRAMES), be(2, BLOCK_FRAMES), zeros(6));
  const info = join(sizes, be(8, (BigInt(shape) << BigInt(COUNT_BITS)) | count), signature);
  const mask = `${MASK_COMMENT}=0x${maskOf(positions).toString(16)}`;
  const tags = needsMask(channels, positions) ? vorbisComments(mask) : vorbisComments();
  return join('fLaC', block(STREAMINFO, info), block(VORBIS_COMMENT | LAST_BLOCK, tags));
}

function widened(bytes: Uint8Array, width: number): Int32Array<ArrayBuffer> {
  const wide = new Int32Array(bytes.length / width);
  for (let i = 0, at = 0; i < wide.length; i++) {
    let top = 0;
    for (const end = at + width; at < end; at++) top = (top >>> 8) | (bytes[at] << 24);
    wide[i] = top >> (32 - 8 * width);
  }
  return wide;
}

async function createEncoder(settings: EncoderSettings): Promise<Encoder> {
  const { rate, channels } = settings;
  const width = SAMPLE_BYTES[settings.format];
  const flac = await loadLibflac();
  const packets: Packet[] = [];
  const setup = [rate, channels, 8 * width, COMPRESSION_LEVEL, 0, false, BLOCK_FRAMES] as const;
  const encoder = flac.create_libflac_encoder(...setup);
  const close = (): void => flac.FLAC__stream_encoder_delete(encoder);
  const refusal = flac.init_encoder_stream(encoder, (bytes, _, frames) => {
    // The rest is a header, which we keep current ourselves.
    if (frames > 0) packets.push({ bytes, frames });
  });
  if (refusal) {
    close();
    const message = `FLAC cannot hold a rate of ${rate} Hz. Above 65,535 Hz, it takes multiples of 10 up to 655,350.`;
    throw new PipeWireError('ERR_UNSUPPORTED', message);
  }
  const taken = (succeeded: boolean): Packet[] => {
    if (succeeded) return packets.splice(0);
    const state = flac.FLAC__stream_encoder_get_state(encoder);
    throw new PipeWireError('ERR_SYSTEM', `The FLAC encoder has failed in state ${state}.`);
  };

  const hash = createHash('md5');
  let hashedFrames = 0;
  return {
    framing: {
      openHeader: header(settings, settings.frames),
      // The signature is known only if the file has all that was encoded.
      header: ({ frames }) =>
        header(settings, frames, frames === hashedFrames ? hash.copy().digest() : undefined),
    },
    encode(bytes) {
      const frames = bytes.length / width / channels;
      hash.update(bytes);
      hashedFrames += frames;
      const wide = widened(bytes, width);
      return taken(flac.FLAC__stream_encoder_process_interleaved(encoder, wide, frames));
    },
    finish: () => taken(flac.FLAC__stream_encoder_finish(encoder)),
    close,
  };
}

export const flac: FileType = {
  title: 'FLAC',
  formats: ['S8', 'S16', 'S24'],
  maxChannels: 8,
  arrange: inMaskOrder,
  createEncoder,
};
