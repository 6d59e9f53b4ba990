import { defaultOf } from '@pipewire-ts/spa-pod';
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

/** The parts of a format that decide which colours a picture's bytes stand for. */
export type Colorimetry = Pick<VideoInfo, 'height' | 'details'>;

/** Four numbers: a gain for each of red, green and blue, and an offset. */
type Terms = readonly number[];

const RGB: Record<string, Terms> = { R: [1, 0, 0, 0], G: [0, 1, 0, 0], B: [0, 0, 1, 0] };

/** The colour matrix that players assume for YUV that names none. */
export const usualMatrix = (height: number): 'bt601' | 'bt709' =>
  height > TALLEST_STANDARD_DEFINITION ? 'bt709' : 'bt601';

function lumaWeights({ details, height }: Colorimetry): [number, number, number] {
  const usual = usualMatrix(height);
  const [red, blue] = LUMA_WEIGHTS[defaultOf(details.colorMatrix) ?? usual] ?? LUMA_WEIGHTS[usual]!;
  return [red, 1 - red - blue, blue];
}

/** How each of `colors`, such as `'BGR'` or `'UYV'`, is made from red, green and blue. */
function fromRgb(colors: string, picture: Colorimetry): Terms[] {
  if (colors.includes('R')) return [...colors].map((letter) => RGB[letter]);
  const luma = lumaWeights(picture);
  // Grey takes the whole range.
  const full = colors === 'Y' || defaultOf(picture.details.colorRange) === '0-255';
  const [black, lumaGain, chromaGain] = full ? [0, 1, 1] : [16, 219 / 255, 224 / 255];
  const chroma = (primary: number): Terms => [
    ...luma.map(
      (share, i) => (chromaGain * (Number(i === primary) - share)) / (2 - 2 * luma[primary]),
    ),
    128,
  ];
  const yuv: Record<string, Terms> = {
    Y: [...luma.map((share) => share * lumaGain), black],
    U: chroma(2),
    V: chroma(0),
  };
  return [...colors].map((letter) => yuv[letter]);
}

/** Inverts a colour matrix of three rows, by Cramer's rule. */
function invert(rows: Terms[]): Terms[] {
  const at = (i: number, j: number): number => rows[i % 3][j % 3];
  const cofactor = (i: number, j: number): number =>
    at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
  const determinant = rows.reduce((sum, row, i) => sum + row[0] * cofactor(i, 0), 0);
  return rows.map((_, j) => {
    const gains = rows.map((_, i) => cofactor(i, j) / determinant);
    return [...gains, -gains.reduce((sum, gain, i) => sum + gain * rows[i][3], 0)];
  });
}

/**
 * The matrix that converts `fromColors` to `toColors`. It has a row for each of `toColors`, with a
 * gain for each of `fromColors` and an offset. Colours are letters in any order: R, G and B; Y, U
 * and V; or Y alone, for which the other rows are zeros.
 */
export function colorMatrix(
  fromColors: string,
  from: Colorimetry,
  toColors: string,
  to: Colorimetry,
): Terms[] {
  const rgb = fromColors === 'Y' ? [RGB.R, RGB.R, RGB.R] : invert(fromRgb(fromColors, from));
  const rows = fromRgb(toColors, to);
  return rgb.map((_, i) => {
    const row = rows[i] ?? [0, 0, 0, 0];
    return row.map((offset, j) =>
      rgb.reduce((sum, terms, k) => sum + row[k] * terms[j], j === 3 ? offset : 0),
    );
  });
}
