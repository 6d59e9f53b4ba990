/** A plane's row is groups of `bytes` bytes for `width` pixels. It has a row for each `height`. */
export type PlaneShape = readonly [bytes: number, width: number, height: number];

export interface PixelDescription {
  planes: readonly PlaneShape[];
  /**
   * For each plane, a letter for each byte of a group: R, G, B, Y, U, V, A, or x for padding.
   * Absent if the components are not whole bytes.
   */
  components?: readonly string[];
}

/** One plane, with a letter for each byte of a group of pixels. */
function packed(letters: string, width = 1): PixelDescription {
  return { planes: [[letters.length, width, 1]], components: [letters] };
}

/** A plane of luma, and then one for each string of chroma letters. */
function planar(width: number, height: number, ...chroma: string[]): PixelDescription {
  return {
    planes: [[1, 1, 1], ...chroma.map((letters): PlaneShape => [letters.length, width, height])],
    components: ['Y', ...chroma],
  };
}

const opaque = (...planes: PlaneShape[]): PixelDescription => ({ planes });
const wide = (bytes: number): PixelDescription => opaque([bytes, 1, 1]);

/** In the order of preference of a consumer that takes any. */
export const PIXEL_FORMATS = {
  BGRx: packed('BGRx'),
  BGRA: packed('BGRA'),
  RGBx: packed('RGBx'),
  RGBA: packed('RGBA'),
  xRGB: packed('xRGB'),
  ARGB: packed('ARGB'),
  xBGR: packed('xBGR'),
  ABGR: packed('ABGR'),
  RGB: packed('RGB'),
  BGR: packed('BGR'),
  YUY2: packed('YUYV', 2),
  UYVY: packed('UYVY', 2),
  YVYU: packed('YVYU', 2),
  VYUY: packed('VYUY', 2),
  AYUV: packed('AYUV'),
  v308: packed('YUV'),
  I420: planar(2, 2, 'U', 'V'),
  YV12: planar(2, 2, 'V', 'U'),
  Y42B: planar(2, 1, 'U', 'V'),
  Y444: planar(1, 1, 'U', 'V'),
  NV12: planar(2, 2, 'UV'),
  NV21: planar(2, 2, 'VU'),
  NV16: planar(2, 1, 'UV'),
  NV61: planar(2, 1, 'VU'),
  NV24: planar(1, 1, 'UV'),
  GRAY8: packed('Y'),
  GRAY16_LE: wide(2),
  GRAY16_BE: wide(2),
  RGB16: wide(2),
  BGR16: wide(2),
  RGB15: wide(2),
  BGR15: wide(2),
  P010_10LE: opaque([2, 1, 1], [4, 2, 2]),
  I420_10LE: opaque([2, 1, 1], [2, 2, 2], [2, 2, 2]),
  xRGB_210LE: wide(4),
  xBGR_210LE: wide(4),
  RGBx_102LE: wide(4),
  BGRx_102LE: wide(4),
  ARGB_210LE: wide(4),
  ABGR_210LE: wide(4),
  RGBA_102LE: wide(4),
  BGRA_102LE: wide(4),
  RGBA_F16: wide(8),
  RGBA_F32: wide(16),
};

/** A raw video format, by PipeWire's name. The letters of `BGRx` and its like are in byte order. */
export type PixelFormat = keyof typeof PIXEL_FORMATS;

/** Compressed video, which passes through as it is. */
export type CompressedFormat = 'MJPG' | 'H264';

export const isPixelFormat = (format: unknown): format is PixelFormat =>
  typeof format === 'string' && Object.hasOwn(PIXEL_FORMATS, format);
