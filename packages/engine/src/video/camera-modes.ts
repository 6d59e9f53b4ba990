// Lists a video source's formats for browsers. Browsers read the node's EnumFormat, not the port's,
// and skip any entry whose format or size is not fixed.
import { planeLayout } from '@pipewire-ts/spa-node';
import {
  isPixelFormat,
  PIXEL_FORMATS,
  usualMatrix,
  type FormatOffer,
} from '@pipewire-ts/spa-node/internal';
import { defaultOf, isChoice, type Choice, type VideoFormat } from '@pipewire-ts/spa-pod';

type Size = { width: number; height: number };
type Mode = VideoFormat & { size: Size };

/** A range of sizes is listed as its preferred size, plus those of these sizes that it includes. */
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

/** Browsers assume that a planar picture has no padding, and garble a picture that has some. */
function isPadded(format: unknown, { width, height }: Size): boolean {
  if (!isPixelFormat(format) || PIXEL_FORMATS[format].planes.length === 1) return false;
  const { planes, size } = planeLayout(format, width, height);
  return size !== planes.reduce((total, { rowBytes, rows }) => total + rowBytes * rows, 0);
}

/** Browsers show all YUV as BT.601, but tall pictures are BT.709 by custom. */
function isMiscolored({ format, size, colorMatrix }: Mode): boolean {
  const isYuv = isPixelFormat(format) && PIXEL_FORMATS[format].components?.join().includes('U');
  return Boolean(isYuv) && (defaultOf(colorMatrix) ?? usualMatrix(size.height)) !== 'bt601';
}

function modesOf(entry: VideoFormat): Mode[] {
  const formats =
    isChoice(entry.format) && entry.format.choice === 'Enum' ? entry.format.values : [entry.format];
  // A browser would run a range of rates at the lowest rate.
  const isList = isChoice(entry.framerate) && entry.framerate.choice === 'Enum';
  const framerate = isList ? entry.framerate : defaultOf(entry.framerate);
  return sizesIn(entry.size!).flatMap((size) =>
    formats
      .filter((format) => !isPadded(format, size))
      .map((format) => ({ ...entry, format, size, framerate })),
  );
}

/** An output's offers as entries of one format and one size each. */
export function cameraModes(offers: readonly FormatOffer[]): VideoFormat[] {
  const modes = offers.flatMap(({ entries }) => entries.flatMap(modesOf));
  const sizeOf = ({ size }: Mode): string => `${size.width}x${size.height}`;
  const inRgba = new Set(modes.filter(({ format }) => format === 'RGBA').map(sizeOf));
  // A miscoloured mode stays unless RGBA can replace it: wrong colours are better than no picture.
  const isOutdone = (mode: Mode): boolean => isMiscolored(mode) && inRgba.has(sizeOf(mode));
  return modes.filter((mode) => !isOutdone(mode)).slice(0, MAX_MODES);
}
