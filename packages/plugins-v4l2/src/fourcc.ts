import type { VideoInfo } from '@pipewire-ts/spa-node';

/** PipeWire's names for V4L2's formats. Those with an M keep each plane in a block of its own. */
export const FORMATS: Record<string, VideoInfo['format'] | undefined> = {
  YUYV: 'YUY2',
  UYVY: 'UYVY',
  YVYU: 'YVYU',
  VYUY: 'VYUY',
  AYUV: 'AYUV',
  YUV3: 'v308',
  YU12: 'I420',
  YM12: 'I420',
  YV12: 'YV12',
  YM21: 'YV12',
  '422P': 'Y42B',
  YM16: 'Y42B',
  YM24: 'Y444',
  NV12: 'NV12',
  NM12: 'NV12',
  NV21: 'NV21',
  NM21: 'NV21',
  NV16: 'NV16',
  NM16: 'NV16',
  NV61: 'NV61',
  NM61: 'NV61',
  NV24: 'NV24',
  P010: 'P010_10LE',
  GREY: 'GRAY8',
  'Y16 ': 'GRAY16_LE',
  RGB3: 'RGB',
  BGR3: 'BGR',
  XR24: 'BGRx',
  BGR4: 'BGRx',
  AR24: 'BGRA',
  XB24: 'RGBx',
  AB24: 'RGBA',
  BX24: 'xRGB',
  RGB4: 'xRGB',
  BA24: 'ARGB',
  RX24: 'xBGR',
  RA24: 'ABGR',
  RGBP: 'RGB16',
  XR15: 'RGB15',
  MJPG: 'MJPG',
  JPEG: 'MJPG',
  H264: 'H264',
};

/** A format's four letters. A big-endian variant's last is out of ASCII, and so matches no name. */
export function fourccName(fourcc: number): string {
  return String.fromCharCode(...[0, 8, 16, 24].map((shift) => (fourcc >>> shift) & 0xff));
}

export function isCompressed(format: VideoInfo['format']): format is 'MJPG' | 'H264' {
  return format === 'MJPG' || format === 'H264';
}
