import { addon } from './addon.js';
import { instructionSets } from './dsp.js';

/** Rows of bytes, which may lie in shared memory. The last row needs no padding. */
export interface PixelPlane {
  readonly data: Uint8Array | Uint8ClampedArray;
  /** The bytes from one row to the next. */
  readonly stride: number;
}

/** A picture of 8-bit components. */
export interface PackedPicture {
  /**
   * A digit for each byte of two neighbouring pixels, with a space between planes. 0 to 2 are the
   * colours as they first appear, and 3 is alpha or padding. So YUY2 is `0102`, and NV12 `00 12`.
   */
  packing: string;
  /** Whether the planes after the first have one row for every two. */
  halfHeight: boolean;
  /** Whether 3 is alpha. Unless it is on both sides, it is written as 255. */
  hasAlpha: boolean;
  planes: readonly PixelPlane[];
}

/** One picture must be packed as RGBA is, or else the result as I420 is. */
export interface PixelConversion {
  width: number;
  height: number;
  from: PackedPicture;
  to: PackedPicture;
  /** Three rows, one for each colour of `to`: the gains of the colours of `from`, and an offset. */
  matrix: readonly (readonly number[])[];
}

interface Bindings {
  convertPixels(conversion: PixelConversion, instructionSet: number): void;
  preparePages(bytes: Uint8Array): void;
}

/**
 * Memory for a result of which every byte will be written: it holds whatever was there before.
 * Clearing an ordinary buffer and faulting it in take several times as long as a conversion.
 */
export function allocatePixels(size: number): ArrayBuffer {
  const bytes = Buffer.allocUnsafeSlow(size);
  addon<Bindings>().preparePages(bytes);
  return bytes.buffer;
}

/**
 * Converts a picture. Chroma is repeated where the result has more, and averaged where it has less.
 * Pictures that overlap give wrong pixels, and do no other harm.
 * @param instructionSet One of {@link instructionSets}; the fastest by default.
 * @throws A RangeError or TypeError, before anything is written, if a plane cannot hold its rows.
 */
export function convertPixels(conversion: PixelConversion, instructionSet?: string): void {
  const sets = instructionSets();
  addon<Bindings>().convertPixels(conversion, sets.indexOf(instructionSet ?? sets.at(-1)!));
}
