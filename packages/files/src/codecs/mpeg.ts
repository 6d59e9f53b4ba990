import { MPEGDecoder } from 'mpg123-decoder';
import { bytesOf, type PcmFormat } from '../formats/pcm.js';
import type { Block } from '../read/track.js';
import {
  bodyStart,
  borrowedBytes,
  hasLowRateIntensity,
  HEADER_BYTES,
  isPlausible,
  MAX_FREE_BYTES,
  mpegHeaderAt,
  sideInfoBytes,
  type FrameHeader,
} from './mpeg-header.js';
import type { PacketDecoder } from './packet-decoder.js';

const SILENT_FRAMES = 2;
/** In a header's third byte. */
const HIGHEST_PADDED = 0xe2;
/** These bytes of the side information make mpg123 keep the reservoir. Zeros after them are silence. */
const BORROWED_FIELD_BYTES = 2;
/** The decoder's state begins with this many samples, which could equal the flags by chance. */
const OUTPUT_WORDS = 2889 * 32;
/** The flags that mpg123-decoder 1.0.3 gives to mpg123, and the one that forbids the free format. */
const [FLAGS, NO_READAHEAD] = [0x422828, 0x400000];

/**
 * Decodes MPEG audio of any layer, a frame at a time. The `first` frame gives the format. After a
 * bad frame, the decoder must be reset.
 */
export async function mpegDecoder(first: Uint8Array): Promise<PacketDecoder> {
  const { rate, channels } = headerOf(first);
  const format: PcmFormat = { format: 'F32', rate, channels };
  const mpg123 = new MPEGDecoder({ enableGapless: false });
  await mpg123.ready;
  let fresh = true;
  let reservoir = 0;
  /** Only a new mpg123 forgets the size of free-format frames, or a frame that it has half read. */
  let needsRenewal = false;
  return {
    format,
    decode(this: PacketDecoder, packet: Uint8Array): Block {
      const header = headerOf(packet);
      let frame = packet.subarray(0, header.bytes || undefined);
      if (!isPlausible(frame, header))
        throw new Error('the frame describes data that it cannot have');
      // mpg123 takes direction 7 for "none" as in MPEG 1, but in MPEG 2 the highest direction means that.
      if (hasLowRateIntensity(frame, header))
        this.shortcoming =
          'has the intensity stereo of MPEG 2, whose balance can be wrong in places';
      if (header.bytes === 0 && header.codec !== 'mp3') frame = atHighestBitRate(frame);
      else if (header.bytes === 0 && !needsRenewal) {
        allowFreeFormat(mpg123);
        needsRenewal = true;
      }
      if (header.codec === 'mp3') {
        const dataStart = bodyStart(frame) + sideInfoBytes(header);
        // Without the frames before it, this frame would be noise. Later frames still need its data.
        if (borrowedBytes(frame, header) > reservoir)
          frame = new Uint8Array(frame).fill(0, bodyStart(frame) + BORROWED_FIELD_BYTES, dataStart);
        reservoir += frame.length - dataStart;
      }
      // Silent frames empty the filters, and show mpg123 the size of free-format frames.
      const lead = fresh ? SILENT_FRAMES : 0;
      const silent = (): Uint8Array => new Uint8Array(frame).fill(0, HEADER_BYTES);
      const fed = fresh ? Buffer.concat([...Array.from({ length: lead }, silent), frame]) : frame;
      fresh = false;
      const { channelData, samplesDecoded } = mpg123.decode(fed);
      if (samplesDecoded !== (lead + 1) * header.samples) {
        needsRenewal = true;
        throw new Error('the decoder refuses the frame');
      }
      const samples = new Float32Array(header.samples * header.channels);
      for (let channel = 0; channel < header.channels; channel++) {
        const plane = channelData[channel].subarray(lead * header.samples);
        for (let i = 0; i < plane.length; i++) samples[i * header.channels + channel] = plane[i];
      }
      const same = header.rate === rate && header.channels === channels;
      const changed = same
        ? undefined
        : { ...format, rate: header.rate, channels: header.channels };
      return { bytes: bytesOf(samples), format: changed };
    },
    async reset(): Promise<void> {
      if (needsRenewal) await mpg123.reset();
      [fresh, reservoir, needsRenewal] = [true, 0, false];
    },
    close: () => mpg123.free(),
  };
}

/** mpg123 misreads the free format of layers I and II, which the highest bit rate codes alike. */
function atHighestBitRate(frame: Uint8Array): Uint8Array {
  const wide = new Uint8Array(MAX_FREE_BYTES);
  wide.set(frame);
  wide[2] |= HIGHEST_PADDED;
  const { bytes } = mpegHeaderAt(wide)!;
  if (frame.length > bytes)
    throw new Error('the frame has a higher bit rate than its layer allows');
  return wide.subarray(0, bytes);
}

/**
 * mpg123 decodes free-format layer III, but the package has no way to set its flags. So they are changed in
 * the decoder's memory, and the package's version is pinned.
 */
function allowFreeFormat(mpg123: MPEGDecoder): void {
  const inside = mpg123 as unknown as {
    _decoder: number;
    _common: { wasm: { HEAP: ArrayBuffer } };
  };
  const words = new Int32Array(inside._common.wasm.HEAP, inside._decoder);
  const at = words.indexOf(FLAGS, OUTPUT_WORDS);
  if (at >= 0) words[at] &= ~NO_READAHEAD;
}

/** mpg123 tells nothing of damage, so it is given whole frames only. */
function headerOf(packet: Uint8Array): FrameHeader {
  const header = mpegHeaderAt(packet);
  if (!header) throw new Error('the frame has no header');
  if (packet.length < header.bytes || packet.length > MAX_FREE_BYTES)
    throw new Error('the frame has a wrong size');
  return header;
}
