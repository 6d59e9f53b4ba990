// The scales that the terminal's plot and the SVG share.
import { HIGHEST_HZ, LOWEST_HZ } from './measure.js';

export const FREQUENCY_MARKS = [20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000];
/** The steps of the scale of gains. */
export const STEPS = 6;
/** A curve's parts that are further below its top are cut off. */
const DEPTH_DB = 60;

export const shortHertz = (hz: number): string =>
  hz < 1000 ? `${Math.floor(hz)}` : `${hz / 1000}k`;

/** From 0 at the left to 1 at the right. */
export const acrossOf = (hz: number): number =>
  Math.log(hz / LOWEST_HZ) / Math.log(HIGHEST_HZ / LOWEST_HZ);

export interface GainScale {
  /** The gains to label, from the top. */
  marks: number[];
  /** From 0 at the top to 1 at the bottom. */
  downOf: (decibels: number) => number;
}

/** The finest scale in round steps that holds the curve. */
export function gainScaleOf(decibels: number[]): GainScale {
  // A gain of 0 dB is measured as a hair more or less.
  const highest = Math.max(...decibels, -300) - 0.01;
  const lowest = Math.max(Math.min(...decibels) + 0.01, highest - DEPTH_DB);
  const spanIn = (step: number): number => Math.ceil(highest / step) - Math.floor(lowest / step);
  const step = [1, 2, 3, 6].find((size) => spanIn(size) <= STEPS) ?? 12;
  const top = (Math.ceil(highest / step) + Math.floor((STEPS - spanIn(step)) / 2)) * step;
  return {
    marks: Array.from({ length: STEPS + 1 }, (_, i) => top - i * step),
    downOf: (gain) => Math.min(Math.max((top - gain) / (STEPS * step), 0), 1),
  };
}
