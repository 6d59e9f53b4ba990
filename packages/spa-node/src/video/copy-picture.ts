import {
  convertPixels,
  type PackedPicture,
  type PixelPlane,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { colorMatrix } from './color-matrix.js';
import { isPixelFormat, PIXEL_FORMATS, type PixelDescription } from './pixel-formats.js';
import type { VideoInfo } from './video-format.js';

/** A picture of 8-bit components. */
export interface Picture extends PackedPicture {
  info: VideoInfo;
  /** The letters of the picture's colours, in the order in which they first appear in memory. */
  colors: string;
}

/**
 * @param deed Words for the error's message, such as `'copied to RGBA'`.
 * @throws `ERR_UNSUPPORTED` without planes, or for a format whose components are not bytes.
 */
export function pictureOf(info: VideoInfo, planes: readonly PixelPlane[], deed: string): Picture {
  const { format } = info;
  const { planes: shapes, components }: PixelDescription = isPixelFormat(format)
    ? PIXEL_FORMATS[format]
    : { planes: [] };
  if (!components || planes.length === 0) {
    const what = planes.length === 0 ? 'A frame without a picture' : format;
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `${what} cannot be ${deed}. That takes a raw format of 8-bit components.`,
    );
  }
  const pair = components.map((letters, plane) => letters.repeat(2 / shapes[plane][1])).join(' ');
  const colors = [...new Set(pair.match(/[RGBYUV]/g))].join('');
  return {
    info,
    colors,
    packing: pair.replace(/\w/g, (letter) =>
      String(colors.includes(letter) ? colors.indexOf(letter) : 3),
    ),
    halfHeight: shapes.some(([, , rows]) => rows === 2),
    hasAlpha: pair.includes('A'),
    planes,
  };
}

/**
 * Copies a picture over another of the same size. Either picture must be RGBA, or `to` must be
 * I420.
 * @throws `ERR_INVALID_ARGUMENT`, with nothing written, if a plane cannot hold its rows.
 */
export function copyPicture(from: Picture, to: Picture): void {
  const { width, height } = from.info;
  const matrix = colorMatrix(from.colors, from.info, to.colors, to.info);
  try {
    convertPixels({ width, height, from, to, matrix });
  } catch (cause) {
    if (!(cause instanceof RangeError || cause instanceof TypeError)) throw cause;
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `Cannot copy ${width}x${height} pixels from ${from.info.format} to ${to.info.format}. ${cause.message}.`,
      { cause },
    );
  }
}
