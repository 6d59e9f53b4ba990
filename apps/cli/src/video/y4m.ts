// YUV4MPEG2, the raw video that ffmpeg, x264 and mpv read with no further option.
import type { CapturedFrame } from '@pipewire-ts/stream';
import { visiblePart } from './source.js';

const MARK = Buffer.from('FRAME\n');
const [BLACK, GREY] = [16, 128];
const TALLEST_STANDARD_DEFINITION = 576;

const half = (length: number): number => Math.ceil(length / 2);

/** Turns frames into those of a file, which keeps the size of its first. */
export class Y4mEncoder {
  readonly header: Buffer;
  readonly #width: number;
  readonly #height: number;

  constructor(first: CapturedFrame, framerate: number) {
    const { width, height } = visiblePart(first);
    // Most encoders refuse an odd size.
    [this.#width, this.#height] = [2 * half(width), 2 * half(height)];
    const rate = Number.isInteger(framerate)
      ? `${framerate}:1`
      : `${Math.round(1001 * framerate)}:1001`;
    this.header = Buffer.from(
      `YUV4MPEG2 W${this.#width} H${this.#height} F${rate} Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n`,
    );
  }

  /** A picture of another size is cut off, or filled up with black, at the right and the bottom. */
  encode(frame: CapturedFrame): Buffer {
    // The format cannot name a matrix, so it is the one that players assume for the size.
    const colorMatrix = this.#height > TALLEST_STANDARD_DEFINITION ? 'bt709' : 'bt601';
    const source = frame.toI420(undefined, { colorMatrix });
    const part = visiblePart(frame);
    const bytes = Buffer.allocUnsafe(MARK.length + 1.5 * this.#width * this.#height);
    let [from, to] = [0, MARK.copy(bytes)];
    for (const scale of [1, 2, 2]) {
      const [stride, rows] = [frame.width, frame.height].map((side) => Math.ceil(side / scale));
      const [width, height] = [this.#width / scale, this.#height / scale];
      const [x, y] = [part.x, part.y].map((place) => Math.floor(place / scale));
      const length = Math.min(Math.ceil(part.width / scale), width);
      bytes.fill(scale === 1 ? BLACK : GREY, to, to + width * height);
      for (let row = 0; row < Math.min(Math.ceil(part.height / scale), height); row++) {
        const start = from + (y + row) * stride + x;
        bytes.set(source.subarray(start, start + length), to + row * width);
      }
      from += stride * rows;
      to += width * height;
    }
    return bytes;
  }
}
