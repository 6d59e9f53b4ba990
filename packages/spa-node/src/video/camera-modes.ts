// How a video source shows itself to browsers. They read the node's EnumFormat, not the port's, and
// pass over an entry that leaves its format or size open.
import { defaultOf, isChoice, type Choice, type VideoFormat } from '@pipewire-ts/spa-pod';
import { usualMatrix } from './color-matrix.js';
import { isPixelFormat, PIXEL_FORMATS } from './pixel-formats.js';
import { planeLayout } from './plane-layout.js';
import type { FormatOffer } from './video-format.js';

type Size = { width: number; height: number };

/** What a span of sizes is listed with, beside the size that it prefers. */
const USUAL_SIZES: Size[] = [
  { width: 320, height: 240 },
  { width: 640, height: 480 },
  { width: 1280, height: 720 },
  { width: 1920, height: 1080 },
];
/** A node may have 4,096 params in all. */
const MAX_MODES = 2048;

function sizesIn(size: Size | Choice<Size>): Size[] {
  if (!isChoice(size)) return [size];
  if (size.choice === 'Enum') return size.values;
  if (size.choice === 'Flags') return [];
  const fits = (usual: Size, side: keyof Size): boolean =>
    usual[side] >= size.min[side] &&
    usual[side] <= size.max[side] &&
    (size.choice === 'Range' || (usual[side] - size.min[side]) % size.step[side] === 0);
  const isPreferred = ({ width, height }: Size): boolean =>
    width === size.default.width && height === size.default.height;
  const others = USUAL_SIZES.filter(
    (usual) => fits(usual, 'width') && fits(usual, 'height') && !isPreferred(usual),
  );
  return [size.default, ...others];
}

/** Browsers take a planar picture to have no padding, and garble one that has. */
function isPadded(format: unknown, { width, height }: Size): boolean {
  if (!isPixelFormat(format) || PIXEL_FORMATS[format].planes.length === 1) return false;
  const { planes, size } = planeLayout(format, width, height);
  return size !== planes.reduce((total, { rowBytes, rows }) => total + rowBytes * rows, 0);
}

const isYuv = (format: unknown): boolean =>
  isPixelFormat(format) && (PIXEL_FORMATS[format].components?.join().includes('U') ?? false);

function modesOf(entry: VideoFormat): VideoFormat[] {
  const formats =
    isChoice(entry.format) && entry.format.choice === 'Enum' ? entry.format.values : [entry.format];
  // A browser would run a span of rates at its lowest.
  const isList = isChoice(entry.framerate) && entry.framerate.choice === 'Enum';
  const framerate = isList ? entry.framerate : defaultOf(entry.framerate);
  // Browsers show all YUV as BT.601, where tall pictures are BT.709 by custom. RGBA is right in both.
  const needsRgb = ({ height }: Size): boolean =>
    formats.includes('RGBA') && (defaultOf(entry.colorMatrix) ?? usualMatrix(height)) !== 'bt601';
  return sizesIn(entry.size!).flatMap((size) =>
    formats
      .filter((format) => !isPadded(format, size) && !(isYuv(format) && needsRgb(size)))
      .map((format) => ({ ...entry, format, size, framerate })),
  );
}

/** An output's offers as entries of one format and one size each. */
export function cameraModes(offers: readonly FormatOffer[]): VideoFormat[] {
  return offers.flatMap(({ entries }) => entries.flatMap(modesOf)).slice(0, MAX_MODES);
}
