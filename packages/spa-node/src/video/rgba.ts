import { defaultOf, PipeWireError } from '@pipewire-ts/spa-pod';
import { isPixelFormat, PIXEL_FORMATS, type Component } from './pixel-formats.js';
import type { VideoInfo } from './video-format.js';

/** The shares of red and blue in luma. */
const LUMA_WEIGHTS: Record<string, [number, number] | undefined> = {
  bt601: [0.299, 0.114],
  bt709: [0.2126, 0.0722],
  bt2020: [0.2627, 0.0593],
  smpte240m: [0.212, 0.087],
  fcc: [0.3, 0.11],
};
const TALLEST_STANDARD_DEFINITION = 576;

type Planes = readonly { readonly data: Uint8Array; readonly stride: number }[];

/** Copies a picture to rows of red, green, blue and alpha bytes with nothing between them. */
export function copyToRgba(
  info: VideoInfo,
  planes: Planes,
  into?: Uint8ClampedArray,
): Uint8ClampedArray {
  const { format, width, height } = info;
  const description = isPixelFormat(format) ? PIXEL_FORMATS[format] : undefined;
  if (!description?.components || planes.length === 0) {
    const what = planes.length === 0 ? 'A frame without a picture' : format;
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `${what} cannot be copied to RGBA. That takes a raw format of 8-bit components.`,
    );
  }
  const size = 4 * width * height;
  const out = into ?? new Uint8ClampedArray(size);
  if (!(out instanceof Uint8ClampedArray) || out.length !== size)
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `Expected a Uint8ClampedArray of ${size} bytes.`,
    );

  const gather = (component: Component, channel: number): void => {
    const [plane, offset, step, span] = component;
    const { data, stride } = planes[plane];
    const [shift, rowsPerRow] = [span - 1, description.planes[plane][2]];
    for (let y = 0, at = channel; y < height; y++) {
      const row = Math.floor(y / rowsPerRow) * stride + offset;
      for (let x = 0; x < width; x++, at += 4) out[at] = data[row + (x >> shift) * step];
    }
  };
  const { R, G, B, Y, U = Y, V = Y, A } = description.components;
  if (!A) out.fill(255);
  [R ?? Y, G ?? U, B ?? V, A].forEach(
    (component, channel) => component && gather(component, channel),
  );
  if (description.components.U) yuvToRgb(info, out);
  return out;
}

function yuvToRgb({ details, height }: VideoInfo, pixels: Uint8ClampedArray): void {
  const usual = height > TALLEST_STANDARD_DEFINITION ? 'bt709' : 'bt601';
  const [red, blue] = LUMA_WEIGHTS[defaultOf(details.colorMatrix) ?? usual] ?? LUMA_WEIGHTS[usual]!;
  const full = defaultOf(details.colorRange) === '0-255';
  const [black, lumaGain, chromaGain] = full ? [0, 1, 1] : [16, 255 / 219, 255 / 224];
  const [vToRed, uToBlue] = [2 * (1 - red) * chromaGain, 2 * (1 - blue) * chromaGain];
  const green = 1 - red - blue;
  const [vToGreen, uToGreen] = [(red * vToRed) / green, (blue * uToBlue) / green];
  for (let at = 0; at < pixels.length; at += 4) {
    const luma = (pixels[at] - black) * lumaGain;
    const u = pixels[at + 1] - 128;
    const v = pixels[at + 2] - 128;
    pixels[at] = luma + vToRed * v;
    pixels[at + 1] = luma - vToGreen * v - uToGreen * u;
    pixels[at + 2] = luma + uToBlue * u;
  }
}
