import { checkInteger } from './errors.js';

const BIG_ENDIAN = 2 ** 31;

// SPA names list bytes in memory order, and DRM names list the bits of a little-endian word.
const CODES = {
  BGRx: 'XR24',
  RGBx: 'XB24',
  xBGR: 'RX24',
  xRGB: 'BX24',
  BGRA: 'AR24',
  RGBA: 'AB24',
  ABGR: 'RA24',
  ARGB: 'BA24',
  BGR: 'RG24',
  RGB: 'BG24',
  RGB16: 'RG16',
  BGR16: 'BG16',
  RGB15: 'XR15',
  BGR15: 'XB15',
  xRGB_210LE: 'XR30',
  xBGR_210LE: 'XB30',
  RGBx_102LE: 'RX30',
  BGRx_102LE: 'BX30',
  ARGB_210LE: 'AR30',
  ABGR_210LE: 'AB30',
  RGBA_102LE: 'RA30',
  BGRA_102LE: 'BA30',
  RGBA_F16: 'AB4H',
  GRAY8: 'R8  ',
  GRAY16_LE: 'R16 ',
  GRAY16_BE: 'R16 ',
  YUY2: 'YUYV',
  YVYU: 'YVYU',
  UYVY: 'UYVY',
  VYUY: 'VYUY',
  v308: 'VU24',
  NV12: 'NV12',
  NV21: 'NV21',
  NV16: 'NV16',
  NV61: 'NV61',
  NV24: 'NV24',
  P010_10LE: 'P010',
  I420: 'YU12',
  YV12: 'YV12',
  Y41B: 'YU11',
  Y42B: 'YU16',
  Y444: 'YU24',
  YUV9: 'YUV9',
  YVU9: 'YVU9',
} as const;

/** The SPA video formats that have a DRM fourcc. */
export type FourccFormat = keyof typeof CODES;

const FOURCCS = new Map(
  Object.entries(CODES).map(([format, code]) => [
    format,
    Buffer.from(code).readUInt32LE() + (format.endsWith('_BE') ? BIG_ENDIAN : 0),
  ]),
);
const FORMATS = new Map([...FOURCCS].map(([format, fourcc]) => [fourcc, format as FourccFormat]));

/** The DRM fourcc with the same bytes as a SPA video format: `'BGRx'` gives XR24. */
export function fourccOf(format: FourccFormat): number;
/** For a name or number that may be any format. Undefined if DRM has no fourcc for the format. */
export function fourccOf(format: string | number): number | undefined;
export function fourccOf(format: string | number): number | undefined {
  return FOURCCS.get(String(format));
}

/** The SPA video format with the same bytes as a DRM fourcc, if any. */
export function formatOfFourcc(fourcc: number): FourccFormat | undefined {
  return FORMATS.get(fourcc);
}

/** The letters of a fourcc, such as `'XR24'` or `'RG16_BE'`, and hexadecimal for any other number. */
export function fourccName(fourcc: number): string {
  checkInteger('a fourcc', fourcc, 0, 2 ** 32 - 1);
  const letters = String.fromCharCode(
    ...[0, 8, 16, 24].map((shift) => ((fourcc % BIG_ENDIAN) >> shift) & 0xff),
  );
  if (!/^[A-Za-z0-9]+ *$/.test(letters)) return `0x${fourcc.toString(16).padStart(8, '0')}`;
  return letters.trimEnd() + (fourcc >= BIG_ENDIAN ? '_BE' : '');
}
