/** Each group of `bytes` bytes in a plane covers `width` by `height` pixels of the picture. */
export type PlaneShape = readonly [bytes: number, width: number, height: number];

/** How a raw format lays out its pixels. */
export interface PixelDescription {
  /** The shape of each plane, in the order in memory. */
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

/** The raw formats, in the order that a consumer prefers if it takes any. */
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
