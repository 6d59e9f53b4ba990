import { allocatePixels, type PixelPlane } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { refuse } from '../plugin/choices.js';
import { copyPicture, pictureOf } from './copy-picture.js';
import type { VideoInfo } from './video-format.js';

/**
 * Copies a picture to planes of Y, U and V with nothing between rows or planes, in limited range.
 * @param colorMatrix The result's matrix. By default, what players assume for video of this height.
 */
export function copyToI420(
  info: VideoInfo,
  planes: readonly PixelPlane[],
  into?: Uint8Array,
  colorMatrix?: 'bt601' | 'bt709',
): Uint8Array {
  const picture = pictureOf(info, planes, 'copied to I420');
  if (![undefined, 'bt601', 'bt709'].includes(colorMatrix))
    refuse('colorMatrix', 'bt601 or bt709', colorMatrix);
  const { width, height } = info;
  const stride = Math.ceil(width / 2);
  const [lumaSize, chromaSize] = [width * height, stride * Math.ceil(height / 2)];
  const size = lumaSize + 2 * chromaSize;
  const out = into ?? new Uint8Array(allocatePixels(size));
  if (!(out instanceof Uint8Array) || out.length !== size)
    throw new PipeWireError('ERR_INVALID_ARGUMENT', `Expected a Uint8Array of ${size} bytes.`);
  const outPlanes = [
    { data: out, stride: width },
    { data: out.subarray(lumaSize), stride },
    { data: out.subarray(lumaSize + chromaSize), stride },
  ];
  const details = { ...info.details, colorMatrix, colorRange: '16-235' } as const;
  copyPicture(picture, pictureOf({ ...info, format: 'I420', details }, outPlanes, 'copied'));
  return out;
}
