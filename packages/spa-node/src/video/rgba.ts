import { allocatePixels, type PixelPlane } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { copyPicture, pictureOf, type Picture } from './copy-picture.js';
import type { VideoInfo } from './video-format.js';

const rgbaPicture = (info: VideoInfo, data: PixelPlane['data']): Picture =>
  pictureOf({ ...info, format: 'RGBA' }, [{ data, stride: 4 * info.width }], 'copied');

/** Copies a picture to rows of red, green, blue and alpha bytes with nothing between them. */
export function copyToRgba(
  info: VideoInfo,
  planes: readonly PixelPlane[],
  into?: Uint8ClampedArray,
): Uint8ClampedArray {
  const picture = pictureOf(info, planes, 'copied to RGBA');
  const size = 4 * info.width * info.height;
  const out = into ?? new Uint8ClampedArray(allocatePixels(size));
  if (!(out instanceof Uint8ClampedArray) || out.length !== size)
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `Expected a Uint8ClampedArray of ${size} bytes.`,
    );
  copyPicture(picture, rgbaPicture(info, out));
  return out;
}

/**
 * Copies rows of red, green, blue and alpha bytes with nothing between them to a picture of any raw
 * format of 8-bit components. Chroma is averaged, and a format without alpha drops it unblended.
 */
export function copyFromRgba(
  pixels: Uint8Array | Uint8ClampedArray,
  info: VideoInfo,
  planes: readonly PixelPlane[],
): void {
  const picture = pictureOf(info, planes, 'copied from RGBA');
  const size = 4 * info.width * info.height;
  if (
    !(pixels instanceof Uint8Array || pixels instanceof Uint8ClampedArray) ||
    pixels.length !== size
  )
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `Expected a Uint8Array or Uint8ClampedArray of ${size} bytes, for ${info.width}x${info.height} pixels of RGBA.`,
    );
  copyPicture(rgbaPicture(info, pixels), picture);
}
