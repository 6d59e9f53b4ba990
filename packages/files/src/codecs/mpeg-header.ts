// The four bytes before each frame of MPEG audio, and the side information of layer III.

export interface FrameHeader {
  codec: string;
  /** The same for all frames that one run of an encoder writes. */
  kind: number;
  rate: number;
  channels: number;
  /** The number of samples in each channel. */
  samples: number;
  /** The frame's size, with the header. It is 0 in the free format, until the size is found. */
  bytes: number;
  /** The bytes that this frame has more than others of its bit rate. */
  padding: number;
  /** The size before rounding, if the frame states a bit rate. */
  meanBytes?: number;
}

export const HEADER_BYTES = 4;
/** The most that mpg123 takes. */
export const MAX_FREE_BYTES = 3456;
/** In a header's last byte. */
const INTENSITY_STEREO = 0x10;
const MAX_BIG_VALUES = 288;
const SUBBANDS = 32;
/** A switch of windows, to the type that needs no switch. */
const FORBIDDEN_WINDOW = 0b100;

/** For layers I, II and III. The first is the free format, whose frames state no bit rate. */
const KILOBITS = {
  mpeg1: [
    [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
    [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
    [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  ],
  later: [
    [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
    [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
    [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
  ],
};
const RATES = [44_100, 48_000, 32_000];
/** For MPEG 2.5, a reserved version, MPEG 2 and MPEG 1. */
const RATE_DIVISORS = [4, 0, 2, 1];
const CODECS = ['mp1', 'mp2', 'mp3'];

/** Of MPEG 1, 2 or 2.5, in any layer. */
export function mpegHeaderAt(bytes: Uint8Array, at = 0): FrameHeader | undefined {
  if (at + HEADER_BYTES > bytes.length || bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return;
  const [second, third] = [bytes[at + 1], bytes[at + 2]];
  const divisor = RATE_DIVISORS[(second >> 3) & 3];
  const layer = 4 - ((second >> 1) & 3);
  const rate = RATES[(third >> 2) & 3] / divisor;
  const kilobits = KILOBITS[divisor === 1 ? 'mpeg1' : 'later'][layer - 1]?.[third >> 4];
  if (!Number.isFinite(rate) || kilobits === undefined) return;
  const samples = layer === 1 ? 384 : layer === 3 && divisor > 1 ? 576 : 1152;
  const slot = layer === 1 ? 4 : 1;
  const padding = third & 2 ? slot : 0;
  const meanBytes = (samples * kilobits * 125) / rate;
  return {
    codec: CODECS[layer - 1],
    kind: ((second & 0xfe) << 8) | (third & 0x0c) | (kilobits ? 0 : 1),
    rate,
    channels: bytes[at + 3] >> 6 === 3 ? 1 : 2,
    samples,
    bytes: kilobits && Math.floor(meanBytes / slot) * slot + padding,
    padding,
    meanBytes: meanBytes || undefined,
  };
}

/** Where a frame goes on after its header and its optional checksum. */
export const bodyStart = (frame: Uint8Array): number => HEADER_BYTES + (frame[1] & 1 ? 0 : 2);

export const sideInfoBytes = ({ samples, channels }: FrameHeader): number =>
  samples === 1152 ? (channels === 1 ? 17 : 32) : channels === 1 ? 9 : 17;

function bitsAt(frame: Uint8Array, offset: number, count: number): number {
  const at = bodyStart(frame) + (offset >> 3);
  const word = (frame[at] << 24) | (frame[at + 1] << 16) | (frame[at + 2] << 8);
  return (word << (offset & 7)) >>> (32 - count);
}

/** How many bytes of a layer III frame's data lie in earlier frames, the "bit reservoir". */
export const borrowedBytes = (frame: Uint8Array, { samples }: FrameHeader): number =>
  bitsAt(frame, 0, samples === 1152 ? 9 : 8);

/** Whether a frame of layer III below 32 kHz codes its high bands as one channel and a direction. */
export const hasLowRateIntensity = (frame: Uint8Array, { samples }: FrameHeader): boolean =>
  samples === 576 && isJointStereo(frame) && (frame[3] & INTENSITY_STEREO) > 0;

const isJointStereo = (frame: Uint8Array): boolean => frame[3] >> 6 === 1;

/** Whether a frame has room for the data that it describes. Bytes that only look like a header seldom do. */
export function isPlausible(frame: Uint8Array, header: FrameHeader): boolean {
  const room = 8 * (frame.length - bodyStart(frame));
  if (header.codec === 'mp3') return layer3Bits(frame, header) <= room;
  return header.codec !== 'mp1' || layer1Bits(frame, header) <= room;
}

function layer1Bits(frame: Uint8Array, { channels }: FrameHeader): number {
  const separate = isJointStereo(frame) ? 4 * (((frame[3] >> 4) & 3) + 1) : SUBBANDS;
  let bits = 0;
  for (let i = 0; i < SUBBANDS + (channels - 1) * separate; i++) {
    const allocation = bitsAt(frame, 4 * i, 4);
    if (allocation === 15) return Infinity;
    // The allocation, then a scale factor and 12 samples.
    bits += 4 + (allocation && 6 + 12 * (allocation + 1));
  }
  return bits;
}

function layer3Bits(frame: Uint8Array, header: FrameHeader): number {
  const sideBits = 8 * sideInfoBytes(header);
  const [granules, granuleBits, windowAt] = header.samples === 1152 ? [2, 59, 33] : [1, 63, 38];
  let bits = sideBits - 8 * borrowedBytes(frame, header);
  // The side information ends with a part for each granule of each channel.
  for (let part = 1; part <= granules * header.channels; part++) {
    const at = sideBits - part * granuleBits;
    if (bitsAt(frame, at + 12, 9) > MAX_BIG_VALUES) return Infinity;
    if (bitsAt(frame, at + windowAt, 3) === FORBIDDEN_WINDOW) return Infinity;
    bits += bitsAt(frame, at, 12);
  }
  return bits;
}
