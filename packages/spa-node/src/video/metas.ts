// Metas: the data that travels beside a frame's pixels. A peer can change them at any time, so they
// are copied and checked.
import { PipeWireError, range, spaEnums, type Param } from '@pipewire-ts/spa-pod';
import { isPixelFormat, PIXEL_FORMATS, type PixelFormat } from './pixel-formats.js';

/** A rectangle of a picture, in pixels. */
export interface Region {
  /** The distance from the picture's left edge. */
  x: number;
  /** The distance from the picture's top edge. */
  y: number;
  /** The extent to the right of `x`. A region with no width or height is not sent. */
  width: number;
  /** The extent below `y`. */
  height: number;
}

const HEADER_FLAGS = ['discont', 'corrupted', 'marker', 'header', 'gap', 'deltaUnit'] as const;
const TRANSFORMS = [
  'none',
  '90',
  '180',
  '270',
  'flipped',
  'flipped-90',
  'flipped-180',
  'flipped-270',
] as const;

/** A frame's timing and flags. */
export interface FrameHeader {
  /**
   * When to show the frame, in nanoseconds on the monotonic clock; -1 if the producer does not say.
   */
  pts: bigint;
  /** When to decode the frame, in nanoseconds relative to `pts`. */
  dtsOffset: bigint;
  /** The producer's count of frames. */
  sequence: number;
  /** PipeWire's flags for the frame. `deltaUnit` marks a frame that is not a key frame. */
  flags: (typeof HEADER_FLAGS)[number][];
}

/** A cursor's picture, in one plane. With a width of 0, the cursor is hidden. */
export interface CursorBitmap {
  /** The bitmap's pixel format, which need not be the frame's. */
  format: PixelFormat;
  /** In pixels; 0 hides the cursor. */
  width: number;
  /** In pixels. */
  height: number;
  /** The bytes from one row to the next. */
  stride: number;
  /** The pixels: `stride * height` bytes. A received bitmap is a copy, which you can keep. */
  data: Uint8Array;
}

/** A pointer that is not drawn into the picture. */
export interface Cursor {
  /** Tells one pointer from another. It must be above 0, and is 1 by default. */
  id?: number;
  /** The pointer's distance from the picture's left edge, in pixels. */
  x: number;
  /** The pointer's distance from the picture's top edge, in pixels. */
  y: number;
  /** The point of the bitmap that lies at `x` and `y`. */
  hotspot?: { x: number; y: number };
  /** The cursor's shape. Absent if the shape has not changed. */
  bitmap?: CursorBitmap;
}

/** How a picture was turned, in degrees counter-clockwise, after any flip from left to right. */
export type Transform = (typeof TRANSFORMS)[number];

/** The data that can travel beside a frame's pixels. Each part needs the support of both ends. */
export interface FrameMetas {
  /**
   * The frame's timing and flags. When you send, `pts` is the current time by default, and
   * `sequence` counts the frames queued.
   */
  header?: Partial<FrameHeader>;
  /** The part of the picture that has the content, such as a shared window in a larger picture. */
  crop?: Region;
  /**
   * The regions that have changed since the previous frame. Beyond 16, the last ones are merged.
   */
  damage?: Region[];
  /** The pointer. Its bitmap can have up to 256x256 pixels, if the consumer takes that many. */
  cursor?: Cursor;
  /** How the picture was turned or flipped; `'none'` by default. */
  transform?: Transform;
}

const [REGION_BYTES, CURSOR_BYTES, BITMAP_BYTES] = [16, 28, 20];
const cursorBytes = (side: number): number => CURSOR_BYTES + BITMAP_BYTES + 4 * side * side;

export const META_PARAMS: Param<'Meta'>[] = [
  { type: 'Header', size: 32 },
  { type: 'Busy', size: 8 },
  { type: 'VideoCrop', size: REGION_BYTES },
  { type: 'VideoDamage', size: range(16 * REGION_BYTES, REGION_BYTES, 64 * REGION_BYTES) },
  { type: 'Cursor', size: range(cursorBytes(256), CURSOR_BYTES, cursorBytes(1024)) },
  { type: 'VideoTransform', size: 4 },
];

const ints = (view: DataView, at: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => view.getInt32(at + 4 * i, true));

const putInts = (view: DataView, at: number, values: number[]): void =>
  values.forEach((value, i) => view.setInt32(at + 4 * i, value, true));

const bytesAt = (view: DataView, at: number, length: number): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset + at, length);

export function readHeader(view: DataView): FrameHeader {
  const flags = view.getUint32(0, true);
  return {
    pts: view.getBigInt64(8, true),
    dtsOffset: view.getBigInt64(16, true),
    sequence: Number(view.getBigUint64(24, true)),
    flags: HEADER_FLAGS.filter((_, bit) => flags & (1 << bit)),
  };
}

export function writeHeader(view: DataView, header: FrameHeader): void {
  let bits = 0;
  for (const flag of header.flags) bits |= 1 << indexIn(HEADER_FLAGS, 'A header flag', flag);
  view.setUint32(0, bits, true);
  view.setUint32(4, 0, true);
  view.setBigInt64(8, BigInt(header.pts), true);
  view.setBigInt64(16, BigInt(header.dtsOffset), true);
  view.setBigUint64(24, BigInt(header.sequence), true);
}

/** A list ends at its first empty region. */
export function readRegions(view: DataView): Region[] {
  const regions: Region[] = [];
  for (let at = 0; at + REGION_BYTES <= view.byteLength; at += REGION_BYTES) {
    const width = view.getInt32(at + 8, true);
    const height = view.getInt32(at + 12, true);
    if (width <= 0 || height <= 0) break;
    regions.push({ x: view.getInt32(at, true), y: view.getInt32(at + 4, true), width, height });
  }
  return regions;
}

/** Leaves out empty regions, and merges the last ones so that at most `room` are left. */
export function fitRegions(regions: readonly Region[], room: number): Region[] {
  const kept = regions.filter(({ width, height }) => width > 0 && height > 0);
  if (kept.length > room) kept.push(kept.splice(room - 1).reduce(enclose));
  return kept;
}

export function writeRegions(view: DataView, regions: readonly Region[]): void {
  if (regions.length === 0) return endRegions(view, 0);
  const room = Math.floor(view.byteLength / REGION_BYTES);
  const kept = fitRegions(regions, room);
  if (kept.length < room) endRegions(view, kept.length * REGION_BYTES);
  kept.forEach(({ x, y, width, height }, i) =>
    putInts(view, i * REGION_BYTES, [x, y, width, height]),
  );
}

function endRegions(view: DataView, at: number): void {
  view.setFloat64(at, 0);
  view.setFloat64(at + 8, 0);
}

function enclose(a: Region, b: Region): Region {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  const width = Math.max(a.x + a.width, b.x + b.width) - x;
  return { x, y, width, height: Math.max(a.y + a.height, b.y + b.height) - y };
}

export function readCursor(view: DataView): Cursor | undefined {
  const [id, , x, y, hotX, hotY, at] = ints(view, 0, 7);
  if (id === 0) return undefined;
  const bitmap = at >= CURSOR_BYTES && at + BITMAP_BYTES <= view.byteLength && readBitmap(view, at);
  return { id, x, y, ...(bitmap && { hotspot: { x: hotX, y: hotY }, bitmap }) };
}

function readBitmap(view: DataView, at: number): CursorBitmap | undefined {
  const [formatId, width, height, stride, offset] = ints(view, at, 5);
  const format = spaEnums.videoFormat.toName(formatId);
  if (!isPixelFormat(format)) return undefined;
  if (offset === 0 || width === 0 || height === 0)
    return { format, width: 0, height: 0, stride: 0, data: new Uint8Array(0) };
  const fits = offset > 0 && height > 0 && at + offset + stride * height <= view.byteLength;
  if (!fits || !holdsRow({ format, width, stride })) return undefined;
  return {
    format,
    width,
    height,
    stride,
    data: bytesAt(view, at + offset, stride * height).slice(),
  };
}

const holdsRow = ({ format, width, stride }: Omit<CursorBitmap, 'height' | 'data'>): boolean =>
  width >= 0 && stride >= width * PIXEL_FORMATS[format].planes[0][0];

export function writeCursor(view: DataView, cursor: Cursor | undefined): void {
  if (!cursor) return view.setInt32(0, 0);
  const { id = 1, x, y, hotspot = { x: 0, y: 0 }, bitmap } = cursor;
  const size = bitmap ? bitmap.stride * bitmap.height : 0;
  if (bitmap && !(isPixelFormat(bitmap.format) && holdsRow(bitmap) && bitmap.data?.length >= size))
    throw new PipeWireError('ERR_INVALID_ARGUMENT', "A cursor bitmap's data must hold its rows.");
  // A consumer with less room still gets the position.
  const fits = bitmap && CURSOR_BYTES + BITMAP_BYTES + size <= view.byteLength;
  putInts(view, 0, [id, 0, x, y, hotspot.x, hotspot.y, fits ? CURSOR_BYTES : 0]);
  if (!fits) return;
  const { format, width, height, stride, data } = bitmap;
  const offset = size > 0 ? BITMAP_BYTES : 0;
  putInts(view, CURSOR_BYTES, [spaEnums.videoFormat.toId(format), width, height, stride, offset]);
  bytesAt(view, CURSOR_BYTES + BITMAP_BYTES, size).set(data.subarray(0, size));
}

export const readTransform = (view: DataView): Transform | undefined =>
  TRANSFORMS[view.getUint32(0, true)];

export const writeTransform = (view: DataView, transform: Transform): void =>
  view.setUint32(0, indexIn(TRANSFORMS, 'transform', transform), true);

function indexIn(names: readonly string[], what: string, name: string): number {
  if (names.includes(name)) return names.indexOf(name);
  throw new PipeWireError(
    'ERR_INVALID_ARGUMENT',
    `${what} must be one of ${names.join(', ')}, but is ${JSON.stringify(name)}.`,
  );
}
