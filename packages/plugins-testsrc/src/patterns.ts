import type { PluginFrame } from '@pipewire-ts/spa-node';
import { BLACK, BLUE, GREEN, RED, WHITE, type Canvas } from './canvas.js';

const BARS = [WHITE, RED | GREEN, GREEN | BLUE, GREEN, RED | BLUE, RED, BLUE, BLACK];
/** Five rows of three dots, an octal digit for each. */
const DIGITS = [
  0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
];
const COUNTER_BITS = 32;
const COUNTER_DIGITS = 7;

/** Edges are even, so that no two colours share a sample of chroma. */
const even = (value: number): number => 2 * Math.floor(value / 2);

export function drawBars(canvas: Canvas, frame: PluginFrame): void {
  const { width, height } = frame.info;
  for (let bar = 0; bar < BARS.length; bar++) {
    const left = even((bar * width) / BARS.length);
    const right = even(((bar + 1) * width) / BARS.length);
    canvas.fill(frame, left, 0, right - left + 1, height, BARS[bar]);
  }
}

/** A square that moves, under the count in digits and over the count in bits. */
export function drawCounter(canvas: Canvas, frame: PluginFrame, count: number): void {
  const { width, height } = frame.info;
  canvas.fill(frame, 0, 0, width, height, BLUE);

  const dot = Math.max(2, even(Math.min(width / 40, height / 24)));
  for (let place = COUNTER_DIGITS - 1, rest = count; place >= 0; place--) {
    const glyph = DIGITS[rest % 10];
    rest = Math.floor(rest / 10);
    for (let i = 0; i < 15; i++) {
      const column = 1 + 4 * place + (i % 3);
      const row = 1 + Math.floor(i / 3);
      if ((glyph >> (14 - i)) & 1) canvas.fill(frame, column * dot, row * dot, dot, dot, WHITE);
    }
  }

  const side = even(height / 4);
  canvas.fill(frame, even((4 * count) % width), even((3 * height) / 8), side, side, RED);

  const top = even((7 * height) / 8);
  for (let bit = 0; bit < COUNTER_BITS; bit++) {
    const colour = (count >>> (COUNTER_BITS - 1 - bit)) & 1 ? WHITE : BLACK;
    canvas.fill(frame, even((bit * width) / COUNTER_BITS), top, width, height, colour);
  }
}
