import { crcStep } from '../../formats/crc.js';
import { BitReader } from './bit-reader.js';
import type { Shape } from './stream-info.js';

export const [LEFT_SIDE, SIDE_RIGHT, MID_SIDE] = [8, 9, 10];

export interface FrameHeader extends Shape {
  /** The samples in each channel. */
  blockSize: number;
  /** One less than the number of channels, or a way to code two of them, such as `MID_SIDE`. */
  assignment: number;
  /** Whether `number` counts samples, and not FLAC frames. Old encoders leave this unset. */
  variable: boolean;
  number: number;
  /** The header's bytes. */
  length: number;
}

const SYNC = 0x7ffc;
// prettier-ignore
const RATES = [
  0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000,
];
const DEPTHS = [0, 8, 12, 0, 16, 20, 24, 32];
const crc8 = crcStep(8, 0x07);

/**
 * Gives nothing unless the bytes start with a valid header. `info` has what a header may leave out.
 * @throws `OUT_OF_BYTES` if the bytes end too early to tell.
 */
export function parseFrameHeader(bytes: Uint8Array, info?: Shape): FrameHeader | undefined {
  const reader = new BitReader(bytes, 0);
  if (reader.unsigned(15) !== SYNC) return undefined;
  const variable = reader.unsigned(1) === 1;
  const [sizeCode, rateCode] = [reader.unsigned(4), reader.unsigned(4)];
  const [assignment, depthCode] = [reader.unsigned(4), reader.unsigned(3)];
  if (reader.unsigned(1) !== 0 || assignment > MID_SIDE) return undefined;
  const number = readNumber(reader);
  const blockSize = readBlockSize(reader, sizeCode);
  const rate = rateCode === 0 ? info?.rate : readRate(reader, rateCode);
  const bits = depthCode === 0 ? info?.bits : DEPTHS[depthCode];
  reader.unsigned(8);
  const length = reader.position >> 3;
  if (number === undefined || !blockSize || !rate || !bits) return undefined;
  if (bytes.subarray(0, length).reduce(crc8, 0) !== 0) return undefined;
  const channels = assignment < LEFT_SIDE ? assignment + 1 : 2;
  return { rate, channels, bits, blockSize, assignment, variable, number, length };
}

/** The number is coded like UTF-8, in up to 7 bytes. */
function readNumber(reader: BitReader): number | undefined {
  const first = reader.unsigned(8);
  const ones = Math.clz32(~first << 24);
  if (ones === 1 || ones > 7) return undefined;
  let number = first & (0x7f >> ones);
  for (let i = 1; i < ones; i++) {
    if (reader.unsigned(2) !== 0b10) return undefined;
    number = number * 64 + reader.unsigned(6);
  }
  return number;
}

function readBlockSize(reader: BitReader, code: number): number {
  if (code <= 1) return 192 * code;
  if (code <= 5) return 144 << code;
  return code <= 7 ? reader.unsigned(code === 6 ? 8 : 16) + 1 : 1 << code;
}

function readRate(reader: BitReader, code: number): number | undefined {
  if (code === 12) return 1000 * reader.unsigned(8);
  if (code === 13) return reader.unsigned(16);
  return code === 14 ? 10 * reader.unsigned(16) : RATES[code];
}
