// Layouts of channels, and the gains that mix one into another.
import type { ChannelPosition } from './spa-types.js';

const LAYOUTS = [
  'MONO',
  'FL FR',
  'FL FR LFE',
  'FL FR RL RR',
  'FL FR FC RL RR',
  'FL FR FC LFE RL RR',
  'FL FR FC RL RR SL SR',
  'FL FR FC LFE RL RR SL SR',
];

/** The usual layout of up to 8 channels, in WAV's order; AUX channels beyond that. */
export function defaultPositions(channels: number): ChannelPosition[] {
  const usual = LAYOUTS[channels - 1]?.split(' ') as ChannelPosition[] | undefined;
  return usual ?? Array.from({ length: channels }, (_, index) => `AUX${index}` as const);
}

/** Degrees to the left of straight ahead, and up. */
type Direction = readonly [azimuth: number, elevation: number];

// A pair is given by its left speaker.
const DIRECTIONS = new Map(
  Object.entries<Direction>({
    FC: [0, 0],
    MONO: [0, 0],
    'FLC FRC': [22.5, 0],
    'FL FR': [30, 0],
    'FLW FRW': [60, 0],
    'SL SR': [90, 0],
    'RL RR': [110, 0],
    'RLC RRC': [135, 0],
    RC: [180, 0],
    TC: [0, 90],
    TFC: [0, 30],
    FCH: [0, 30],
    'FLH FRH': [22.5, 30],
    'TFL TFR': [30, 30],
    'TFLC TFRC': [45, 30],
    'TSL TSR': [90, 30],
    'TRL TRR': [110, 30],
    TRC: [180, 30],
    BC: [0, -30],
    'BLC BRC': [45, -30],
  }).flatMap(([names, [azimuth, elevation]]) =>
    names
      .split(' ')
      .map((name, right): [string, Direction] => [name, [right ? -azimuth : azimuth, elevation]]),
  ),
);

const isSubwoofer = (position: string): boolean => position.includes('LFE');
/** Whether a position says where its speaker stands, unlike `AUX0` or `UNK`. */
export const isPlaced = (position: string): boolean =>
  DIRECTIONS.has(position) || isSubwoofer(position);
const isFullRange = (position: string): boolean => position !== 'NA' && !isSubwoofer(position);
const isMono = (layout: readonly string[]): boolean =>
  layout.length === 1 && ['MONO', 'UNK'].includes(layout[0]);
const sideOf = ([azimuth]: Direction): number => Math.sign(azimuth % 180);

function indicesOf(layout: readonly string[], wanted: (position: string) => boolean): number[] {
  return [...layout.keys()].filter((index) => wanted(layout[index]));
}

/** The closest speakers on the same side, or else in the middle. Sound never changes sides. */
function nearestSpeakers(source: Direction, to: readonly string[]): number[] {
  const distances = to.map((position) => {
    const speaker = DIRECTIONS.get(position);
    if (!speaker || sideOf(source) * sideOf(speaker) < 0) return Infinity;
    const turn = Math.abs(Math.abs(source[0]) - Math.abs(speaker[0]));
    const lostSide = sideOf(source) !== 0 && sideOf(speaker) === 0;
    return turn + 2 * Math.abs(source[1] - speaker[1]) + (lostSide ? 1000 : 0);
  });
  const least = Math.min(...distances);
  return least < Infinity ? [...to.keys()].filter((output) => distances[output] === least) : [];
}

function monoSpeakers(to: readonly string[]): number[] {
  const choices = [
    indicesOf(to, (position) => position === 'MONO'),
    indicesOf(to, (position) => position === 'FL' || position === 'FR'),
    indicesOf(to, isFullRange),
  ];
  return choices.find((outputs) => outputs.length > 0) ?? indicesOf(to, isSubwoofer);
}

/** Where an input goes. Without a gain, the outputs stand in for a speaker that is missing. */
interface Route {
  outputs: number[];
  gain?: number;
}

/** Channels of one name pair up in order, and the side with fewer starts over. */
function routeByName(input: number, from: readonly string[], to: readonly string[]): Route {
  const [inputs, outputs] = [from, to].map((layout) =>
    indicesOf(layout, (position) => position === from[input]),
  );
  const groups = Math.min(inputs.length, outputs.length);
  const inGroup = (_: number, rank: number): boolean =>
    rank % groups === inputs.indexOf(input) % groups;
  return { outputs: outputs.filter(inGroup), gain: 1 / inputs.filter(inGroup).length };
}

function route(input: number, from: readonly string[], to: readonly string[]): Route {
  const position = from[input];
  const matches = (name: string): boolean => name !== 'UNK' && name !== 'NA' && to.includes(name);
  if (position === 'NA') return { outputs: [] };
  if (isMono(from)) return { outputs: monoSpeakers(to), gain: 1 };
  if (isMono(to)) {
    return { outputs: isFullRange(position) ? [0] : [], gain: 1 / from.filter(isFullRange).length };
  }
  if (matches(position)) return routeByName(input, from, to);
  if (!from.some(matches) && !(from.some(isPlaced) && to.some(isPlaced))) {
    if (from.length === 1 && to.some(isPlaced)) return { outputs: monoSpeakers(to), gain: 1 };
    return { outputs: input < to.length && to[input] !== 'NA' ? [input] : [], gain: 1 };
  }
  if (isSubwoofer(position)) return { outputs: indicesOf(to, isSubwoofer) };
  const direction = DIRECTIONS.get(position);
  if (direction) return { outputs: nearestSpeakers(direction, to) };
  return { outputs: position === 'UNK' && to[input] === 'UNK' ? [input] : [], gain: 1 };
}

function matrixOf(routes: readonly Route[], to: readonly string[]): number[] {
  return to.flatMap((_, output) => {
    const shared = routes.filter(({ outputs }) => outputs.includes(output)).length > 1;
    return routes.map(({ outputs, gain }) => {
      if (!outputs.includes(output)) return 0;
      return gain ?? Math.sqrt(1 / Math.max(outputs.length, shared ? 2 : 1));
    });
  });
}

/**
 * A row of input gains for each output; undefined if the channels can pass through.
 * docs/conversion.md gives the rules.
 */
export function channelMatrix(
  from: readonly string[],
  to: readonly string[],
): number[] | undefined {
  if (from.join() === to.join()) return undefined;
  const routes = from.map((_, input) => route(input, from, to));
  return matrixOf(routes, to);
}

function losslessRoute(input: number, from: readonly string[], to: readonly string[]): Route {
  const position = from[input];
  if (position === 'MONO' && !to.includes(position)) return { outputs: monoSpeakers(to), gain: 1 };
  const usual = route(input, from, to);
  if (usual.outputs.length > 0 || position === 'NA') return usual;
  if (isSubwoofer(position) && to.some(isPlaced)) return { outputs: monoSpeakers(to), gain: 0.5 };
  const usable = indicesOf(to, (name) => name !== 'NA');
  return { outputs: usable.length > 0 ? [usable[input % usable.length]] : [], gain: 1 };
}

/**
 * Like {@link channelMatrix}, but every input reaches some output, and the level of a speaker in a
 * mono mix does not depend on how many others there are.
 */
export function losslessMatrix(
  from: readonly string[],
  to: readonly string[],
): number[] | undefined {
  if (from.join() === to.join()) return undefined;
  const viaStereo = isMono(to) && from.some(isPlaced) && from.length > 1;
  const layout = viaStereo ? ['FL', 'FR'] : to;
  const routes = from.map((_, input) => losslessRoute(input, from, layout));
  const matrix = matrixOf(routes, layout);
  return viaStereo ? from.map((_, i) => (matrix[i] + matrix[from.length + i]) / 2) : matrix;
}
