import { positionsOf } from '../../formats/channel-mask.js';
import { MASK_COMMENT, STREAMINFO_BYTES } from '../../formats/flac-format.js';
import type { PcmFormat } from '../../formats/pcm.js';

/** What both STREAMINFO and a frame's header tell of the samples. */
export interface Shape {
  rate: number;
  channels: number;
  bits: number;
}

export interface StreamInfo extends Shape {
  /** Whether blocks differ in size. */
  variable: boolean;
  /** The length, or 0 if it is unknown. */
  frames: number;
  /** The speakers, if a comment names them. */
  mask?: number;
}

/** For 1 to 8 channels. */
const USUAL_MASKS = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];
const ENCODINGS = ['S8', 'S16', 'S24', 'S32'] as const;
/** The zeros end the comment's length, so a mention inside another comment does not match. */
const MASK_PATTERN = new RegExp(`\0\0\0${MASK_COMMENT}=(0x[\\da-f]+)`, 'i');

export function parseStreamInfo(block: Uint8Array): StreamInfo {
  if (block.length < STREAMINFO_BYTES) throw new Error('its STREAMINFO block is too short');
  const bytes = Buffer.from(block.subarray(0, STREAMINFO_BYTES));
  return {
    rate: bytes.readUIntBE(10, 3) >> 4,
    channels: ((bytes[12] >> 1) & 7) + 1,
    bits: ((bytes.readUInt16BE(12) >> 4) & 31) + 1,
    variable: bytes.readUInt16BE(0) !== bytes.readUInt16BE(2),
    frames: bytes.readUIntBE(13, 5) % 2 ** 36,
  };
}

/** The channel mask in a part of a block of comments. */
export function maskIn(comments: Buffer): number | undefined {
  const found = MASK_PATTERN.exec(comments.toString('latin1'));
  return found ? Number(found[1]) : undefined;
}

export const sameShape = (a: Shape, b: Shape): boolean =>
  a.rate === b.rate && a.channels === b.channels && a.bits === b.bits;

export function formatOf({ rate, channels, bits }: Shape, info?: StreamInfo): PcmFormat {
  const mask = (info?.channels === channels ? info.mask : undefined) ?? USUAL_MASKS[channels - 1];
  const positions = positionsOf(mask, channels);
  return { format: ENCODINGS[Math.ceil(bits / 8) - 1], rate, channels, positions };
}
