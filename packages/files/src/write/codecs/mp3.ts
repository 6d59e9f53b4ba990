// MP3 at a constant bitrate. The library leaves out the first frame, which tells the exact length.
import { createEncoder as createMediaEncoder, type WasmMediaEncoder } from 'wasm-media-encoders';
import type { Packet, Totals } from '../../io/recording.js';
import { inUsualOrder } from '../channel-order.js';
import type { Encoder, EncoderSettings, FileType } from '../encoder.js';
import { be, join, zeros } from '../fields.js';
import { codecBinary, planesOf } from './media-encoder.js';

type Setup = Parameters<WasmMediaEncoder<'audio/mpeg'>['configure']>[0];

const LOW_KILOBITS = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const HIGH_KILOBITS = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const KILOBITS_THAT_THE_LIBRARY_LACKS = [56, 144];

/** MPEG 2.5, 2 and 1. Rates and bitrates are in the order of their codes. */
// prettier-ignore
const VERSIONS = [
  { code: 0, rates: [11_025, 12_000, 8000], kilobits: LOW_KILOBITS.slice(0, 8), usualKilobits: 24, frames: 576, sideInfo: [9, 17] },
  { code: 2, rates: [22_050, 24_000, 16_000], kilobits: LOW_KILOBITS, usualKilobits: 48, frames: 576, sideInfo: [9, 17] },
  { code: 3, rates: [44_100, 48_000, 32_000], kilobits: HIGH_KILOBITS, usualKilobits: 96, frames: 1152, sideInfo: [17, 32] },
];
const RATES = VERSIONS.flatMap(({ rates }) => rates).sort((a, b) => a - b);

const [ENCODER_DELAY, DECODER_DELAY] = [576, 529];
const [SYNC_LAYER_3_NO_CRC, JOINT_STEREO, MONO, PADDED] = [0xffe3, 0x40, 0xc0, 2];
/** The Info tag has the counts of frames and bytes, a table for seeking, and a quality. */
const [ALL_INFO_FIELDS, CONSTANT_BITRATE, TAGS_BYTES] = [0xf, 1, 156];
const EVEN_SEEK_TABLE = Uint8Array.from({ length: 100 }, (_, percent) => (percent * 256) / 100);

function crc16(bytes: Uint8Array, crc = 0): number {
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return crc;
}

async function createEncoder(settings: EncoderSettings): Promise<Encoder> {
  const { rate, channels } = settings;
  const version = VERSIONS.find(({ rates }) => rates.includes(rate))!;
  const wanted = (settings.bitrate ?? 1000 * channels * version.usualKilobits) / 1000;
  const [kilobits] = version.kilobits
    .filter((value) => !KILOBITS_THAT_THE_LIBRARY_LACKS.includes(value))
    .sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted));
  const frameSize = (value: number): number => Math.floor((version.frames * value * 125) / rate);
  const encoder = await createMediaEncoder('audio/mpeg', await codecBinary('MP3', 'mp3'));
  encoder.configure({
    sampleRate: rate,
    outputSampleRate: rate,
    channels,
    bitrate: kilobits,
  } as Setup);

  const sideInfo = zeros(version.sideInfo[channels - 1]);
  // At the lowest bitrates, the tags need a larger frame than the audio has.
  const tagCode = version.kilobits.findIndex(
    (value) => value >= kilobits && frameSize(value) >= 4 + sideInfo.length + TAGS_BYTES,
  );
  const tagSize = frameSize(version.kilobits[tagCode]);
  const speeds = ((tagCode + 1) << 4) | (version.rates.indexOf(rate) << 2);
  const mode = Buffer.of(speeds, channels === 1 ? MONO : JOINT_STEREO);
  const start = join(be(2, SYNC_LAYER_3_NO_CRC | (version.code << 3)), mode, sideInfo, 'Info');

  /** `length` is what the coded `frames` are to give. A size of 0 is unknown. */
  function firstFrame({ frames, bytes }: Totals, length: number, musicCrc = 0): Buffer {
    const size = be(4, bytes > 0 && tagSize + bytes < 2 ** 32 ? tagSize + bytes : 0);
    const counts = join(be(4, ALL_INFO_FIELDS), be(4, frames / version.frames), size);
    const padding = frames > 0 ? Math.max(frames - ENCODER_DELAY - length, DECODER_DELAY) : 0;
    const method = join(be(1, CONSTANT_BITRATE), zeros(10), be(1, Math.min(kilobits, 255)));
    const gaps = be(3, (ENCODER_DELAY << 12) | padding);
    const lame = join('LAME3.100', method, gaps, zeros(4), size, be(2, musicCrc));
    const tags = join(start, counts, EVEN_SEEK_TABLE, zeros(4), lame);
    return Buffer.concat([tags, be(2, crc16(tags))], tagSize);
  }

  let [givenFrames, codedFrames, crc] = [0, 0, 0];
  let rest: Buffer = zeros(0);
  function packetsIn(output: Uint8Array): Packet[] {
    const packets: Packet[] = [];
    for (rest = join(rest, output); ; codedFrames += version.frames) {
      const size = frameSize(kilobits) + (rest[2] & PADDED ? 1 : 0);
      if (rest.length < size) return packets;
      packets.push({ bytes: rest.subarray(0, size), frames: version.frames });
      crc = crc16(rest.subarray(0, size), crc);
      rest = rest.subarray(size);
    }
  }

  // LAME adds its delay at the start, and at least as much at the end.
  const announcing = (length: number): Buffer => {
    const count = Math.ceil((length + 2 * ENCODER_DELAY) / version.frames);
    return firstFrame({ frames: count * version.frames, bytes: 0 }, length);
  };
  return {
    framing: {
      // Decoders ignore tags that have no length.
      openHeader: settings.frames ? announcing(settings.frames) : zeros(0),
      header: (totals) => firstFrame(totals, givenFrames, totals.frames === codedFrames ? crc : 0),
    },
    encode(bytes) {
      const planes = planesOf(bytes, channels);
      givenFrames += planes[0].length;
      return packetsIn(encoder.encode(planes));
    },
    finish: () => packetsIn(encoder.finalize()),
  };
}

export const mp3: FileType = {
  title: 'MP3',
  maxChannels: 2,
  rateFor: (rate) => RATES.find((known) => known >= rate) ?? RATES.at(-1)!,
  arrange: inUsualOrder,
  createEncoder,
};
