// What a device can capture, and how that is offered to the graph.
import { v4l2Calls, type V4l2Calls, type V4l2Span } from '@pipewire-ts/native-core';
import type { VideoFormatChoice, VideoInfo } from '@pipewire-ts/spa-node';
import { oneOf, range, stepped, type VideoFormat } from '@pipewire-ts/spa-pod';
import type { DeviceFile } from './device-file.js';
import { FORMATS, fourccName, isCompressed } from './fourcc.js';

type Rates = NonNullable<ReturnType<V4l2Calls['ratesAt']>>;
type Fraction = Rates['min'];

/** One format at one size, or at a span of sizes. */
export interface Mode {
  fourcc: number;
  format: VideoInfo['format'];
  width: V4l2Span;
  height: V4l2Span;
  /** Discrete ones, one span, or none if the driver does not say. */
  rates: Rates[];
}

const MAX_SIDE = 16_384;
const MAX_CHOICES = 1024;
/** Ends a list that a faulty driver never does. */
const MAX_ENTRIES = 1024;
const USUAL = { width: 640, height: 480, rate: 30 };

const valueOf = ({ num, denom }: Fraction): number => num / denom;
const holds = ({ min, max }: V4l2Span, length: number): boolean => min <= length && length <= max;

/** The least length of a span that is not below `length`, or else its greatest. */
export function stepUp({ min, max, step }: V4l2Span, length: number): number {
  return Math.min(min + Math.ceil(Math.max(length - min, 0) / step) * step, max);
}

function listAll<Entry>(at: (index: number) => Entry | undefined): Entry[] {
  const entries: Entry[] = [];
  for (let entry; entries.length < MAX_ENTRIES && (entry = at(entries.length));)
    entries.push(entry);
  return entries;
}

function sizesOf({ fd, identity }: DeviceFile, fourcc: number): Pick<Mode, 'width' | 'height'>[] {
  const calls = v4l2Calls();
  const listed = listAll((index) => calls.sizesAt(fd, fourcc, index));
  if (listed.length > 0) return listed;
  // A driver without a list still adjusts a size to the nearest that it has.
  const [least, most] = [1, MAX_SIDE].map((side) =>
    calls.tryFormat(fd, identity.multiplanar, fourcc, side, side),
  );
  return [
    {
      width: { min: least.width, max: most.width, step: 1 },
      height: { min: least.height, max: most.height, step: 1 },
    },
  ];
}

/** The modes that PipeWire has a format for, in the driver's order. */
export function listModes(file: DeviceFile): Mode[] {
  const calls = v4l2Calls();
  const limited = ({ min, max, step }: V4l2Span): V4l2Span => ({
    min: min || 1,
    max: Math.min(max, MAX_SIDE),
    step: step || 1,
  });
  return listAll((index) => calls.fourccAt(file.fd, file.identity.multiplanar, index)).flatMap(
    (fourcc) => {
      const format = FORMATS[fourccName(fourcc)];
      if (!format) return [];
      return sizesOf(file, fourcc).flatMap((sizes) => {
        const [width, height] = [limited(sizes.width), limited(sizes.height)];
        if (width.min > width.max || height.min > height.max) return [];
        const size = [stepUp(width, USUAL.width), stepUp(height, USUAL.height)] as const;
        const rates = listAll((index) => calls.ratesAt(file.fd, fourcc, ...size, index));
        return {
          fourcc,
          format,
          width,
          height,
          rates: rates.filter(({ min, max }) => min.denom && max.denom),
        };
      });
    },
  );
}

function offeredRates(rates: Rates[]): VideoFormat['framerate'] {
  const [{ min, max }] = rates;
  if (valueOf(min) < valueOf(max)) {
    const usual = { num: USUAL.rate, denom: 1 };
    return range(
      valueOf(max) < USUAL.rate ? max : valueOf(min) > USUAL.rate ? min : usual,
      min,
      max,
    );
  }
  const distance = (rate: Fraction): number => Math.abs(valueOf(rate) - USUAL.rate);
  const [nearest, ...others] = rates
    .map((rate) => rate.max)
    .sort((a, b) => distance(a) - distance(b));
  return others.length > 0 ? oneOf(nearest, ...others) : nearest;
}

function toChoice({ format, width, height, rates }: Mode): VideoFormatChoice {
  const ideal = { width: stepUp(width, USUAL.width), height: stepUp(height, USUAL.height) };
  const pair = (key: keyof V4l2Span): typeof ideal => ({ width: width[key], height: height[key] });
  // A raw picture can be cut to any size, and a compressed one cannot.
  const needsSteps = isCompressed(format) && width.step * height.step > 1;
  return {
    format,
    width: { min: width.min, max: width.max, ideal: ideal.width },
    height: { min: height.min, max: height.max, ideal: ideal.height },
    details: {
      ...(rates.length > 0 && { framerate: offeredRates(rates) }),
      ...(needsSteps && { size: stepped(ideal, pair('min'), pair('max'), pair('step')) }),
    },
  };
}

/** A choice for each mode, as a stock camera has. */
export function toChoices(modes: Mode[]): VideoFormatChoice[] {
  return modes.slice(0, MAX_CHOICES).map(toChoice);
}

/** The first mode with this format and size, and if possible this rate. */
export function modeFor(
  modes: Mode[],
  { format, width, height, framerate }: VideoInfo,
): Mode | undefined {
  const fitting = modes.filter(
    (mode) => mode.format === format && holds(mode.width, width) && holds(mode.height, height),
  );
  const hasRate = ({ min, max }: Rates): boolean =>
    valueOf(min) <= framerate && framerate <= valueOf(max);
  return fitting.find(({ rates }) => rates.some(hasRate)) ?? fitting[0];
}
