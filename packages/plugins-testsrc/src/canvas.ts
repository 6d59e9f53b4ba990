import type { PixelFormat, PluginFrame, VideoInfo } from '@pipewire-ts/spa-node';
import type { Random } from './random.js';

/** A plane is made of cells: a byte for each letter, for a block of pixels. */
type Cell = readonly [letters: string, width?: number, height?: number];

/** In the order of preference. */
export const CELLS = {
  BGRx: [['BGRA']],
  BGRA: [['BGRA']],
  RGBx: [['RGBA']],
  RGBA: [['RGBA']],
  xRGB: [['ARGB']],
  ARGB: [['ARGB']],
  RGB: [['RGB']],
  BGR: [['BGR']],
  YUY2: [['YUYV', 2]],
  UYVY: [['UYVY', 2]],
  I420: [['Y'], ['U', 2, 2], ['V', 2, 2]],
  YV12: [['Y'], ['V', 2, 2], ['U', 2, 2]],
  NV12: [['Y'], ['UV', 2, 2]],
  NV21: [['Y'], ['VU', 2, 2]],
  Y444: [['Y'], ['U'], ['V']],
} satisfies Partial<Record<PixelFormat, Cell[]>>;

/** The corners of the RGB cube, as bits. */
export const [BLACK, BLUE, GREEN, RED, WHITE] = [0, 1, 2, 4, 7];

/** YUV has limited range. As is the custom, it is BT.601 up to 576 lines and BT.709 above. */
function componentsOf(colour: number, lines: number): Record<string, number> {
  const [r, g, b] = [RED, GREEN, BLUE].map((bit) => (colour & bit ? 1 : 0));
  const [kr, kb] = lines > 576 ? [0.2126, 0.0722] : [0.299, 0.114];
  const luma = kr * r + (1 - kr - kb) * g + kb * b;
  return {
    ...{ R: 255 * r, G: 255 * g, B: 255 * b, A: 255 },
    Y: Math.round(16 + 219 * luma),
    U: Math.round(128 + (112 * (b - luma)) / (1 - kb)),
    V: Math.round(128 + (112 * (r - luma)) / (1 - kr)),
  };
}

/** Draws in frames of one format, without allocating. */
export class Canvas {
  readonly #planes: { letters: string; width: number; height: number; inks: number[][] }[];

  constructor(info: VideoInfo) {
    const cells: Cell[] = CELLS[info.format as keyof typeof CELLS];
    const colours = Array.from({ length: 8 }, (_, colour) => componentsOf(colour, info.height));
    this.#planes = cells.map(([letters, width = 1, height = 1]) => ({
      letters,
      width,
      height,
      inks: colours.map((components) => [...letters].map((letter) => components[letter])),
    }));
  }

  /** Fills every cell that the rectangle touches. What lies outside the frame is left out. */
  fill(
    frame: PluginFrame,
    x: number,
    y: number,
    width: number,
    height: number,
    colour: number,
  ): void {
    const right = Math.min(x + width, frame.info.width);
    const bottom = Math.min(y + height, frame.info.height);
    if (right <= x || bottom <= y) return;
    for (let index = 0; index < this.#planes.length; index++) {
      const cell = this.#planes[index];
      const { data, stride } = frame.planes[index];
      const ink = cell.inks[colour];
      const firstRow = Math.floor(y / cell.height);
      const start = firstRow * stride + Math.floor(x / cell.width) * ink.length;
      const end = firstRow * stride + Math.ceil(right / cell.width) * ink.length;
      for (let at = start; at < end; at++) data[at] = ink[(at - start) % ink.length];
      const rows = Math.ceil(bottom / cell.height) - firstRow;
      for (let row = 1; row < rows; row++) data.copyWithin(start + row * stride, start, end);
    }
  }

  /** Gives each pixel a grey of its own. */
  snow(frame: PluginFrame, random: Random): void {
    const { width, height } = frame.info;
    this.fill(frame, 0, 0, width, height, BLACK);
    const { data, stride } = frame.planes[0];
    const { letters } = this.#planes[0];
    const isYuv = letters.includes('Y');
    const first = letters[0] === 'A' || letters[0] === 'U' ? 1 : 0;
    const step = letters.length / this.#planes[0].width;
    for (let y = 0; y < height; y++) {
      for (let x = 0, at = y * stride + first; x < width; x++, at += step) {
        const grey = random.next() & 255;
        if (isYuv) data[at] = 16 + ((grey * 220) >> 8);
        else data[at] = data[at + 1] = data[at + 2] = grey;
      }
    }
  }
}
