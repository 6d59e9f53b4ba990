import type { AlsaChannelMap, AlsaPcm } from '@pipewire-ts/native-core';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { alsa } from './library.js';

/** PipeWire's names for ALSA's positions, by their numbers. */
export const ALSA_POSITIONS = (
  'UNK NA MONO FL FR RL RR FC LFE SL SR RC FLC FRC RLC RRC FLW FRW FLH FCH FRH TC TFL TFR TFC ' +
  'TRL TRR TRC TFLC TFRC TSL TSR LLFE RLFE BC BLC BRC'
).split(' ') as ChannelPosition[];
/** A flag beside a position. Any other flag means that the number is the driver's own. */
export const PHASE_INVERSE = 0x10000;
/** ALSA's usual order, which puts the rear pair before the centre. */
const SURROUND: ChannelPosition[] = ['FL', 'FR', 'RL', 'RR', 'FC', 'LFE', 'SL', 'SR'];

/** The channels of a PCM. */
export interface Layout {
  /** No two are the same. */
  positions: ChannelPosition[];
  /** The card's own numbers for them, if it has a map. */
  map?: number[];
}

/** The order of a card that has no map. */
export function usualPositions(channels: number): ChannelPosition[] {
  if (channels === 1) return ['MONO'];
  if (channels <= SURROUND.length && channels % 2 === 0) return SURROUND.slice(0, channels);
  return Array.from({ length: channels }, (_, index) => `AUX${index}` as const);
}

/** Drivers have two other ways to name the side pair and the rear pair of 7.1. */
function withUsualPairs(names: ChannelPosition[]): ChannelPosition[] {
  const isHdmi = names.includes('RL') && names.includes('RLC') && !names.includes('SL');
  const renamed: Record<string, ChannelPosition | undefined> = isHdmi
    ? { RL: 'SL', RR: 'SR', RLC: 'RL', RRC: 'RR' }
    : { SL: 'RL', SR: 'RR' };
  // Some kernels call both of USB's pairs SL and SR.
  return names.map((name, index) =>
    isHdmi || index < names.lastIndexOf(name) ? (renamed[name] ?? name) : name,
  );
}

/** Undefined for a channel without a place of its own: unknown, unused, or named a second time. */
function placesIn(map: readonly number[]): (ChannelPosition | undefined)[] {
  return withUsualPairs(map.map((number) => ALSA_POSITIONS[number & ~PHASE_INVERSE])).map(
    (name, index, names) =>
      ['UNK', 'NA', 'MONO'].includes(name) || names.indexOf(name) < index ? undefined : name,
  );
}

const agrees = (map: readonly number[], positions: readonly ChannelPosition[]): boolean =>
  placesIn(map).every((place, index) => !place || place === positions[index]);

function namesOf(map: readonly number[]): ChannelPosition[] {
  const usual = usualPositions(map.length);
  // A lone channel that a card calls FL still belongs on both sides.
  if (map.length === 1 || agrees(map, usual)) return usual;
  return placesIn(map).map((place, index) => place ?? (`AUX${index}` as const));
}

/** Of several maps for these `channels`, as HDMI has them, picks the one with the usual speakers. */
export function layoutOf(maps: readonly AlsaChannelMap[], channels: number): Layout {
  const usual = usualPositions(channels);
  const score = ({ positions }: AlsaChannelMap): number =>
    placesIn(positions).filter((place) => place && usual.includes(place)).length;
  const best = maps
    .filter(({ positions }) => positions.length === channels)
    .sort((a, b) => score(b) - score(a))
    .at(0);
  // The kernel makes up speakers for an interface that has many channels and names none.
  if (!best || channels > SURROUND.length) return { positions: usual };
  // A variable map is listed in any order. The usual one is what the card has if setting it fails.
  const map =
    best.type === 'variable' && score(best) === channels
      ? usual.map((name) => best.positions[placesIn(best.positions).indexOf(name)])
      : best.positions;
  return { positions: namesOf(map), map };
}

/**
 * Asks a configured PCM for the map behind the `positions` that it has offered.
 * @returns The order that it has instead, if that differs.
 */
export function applyChannelMap(
  pcm: AlsaPcm,
  positions: readonly ChannelPosition[],
): ChannelPosition[] | undefined {
  const { map } = layoutOf(alsa().pcmChannelMaps(pcm), positions.length);
  if (!map || map.length === 1) return undefined;
  // A fixed map cannot be set, so only what the card has afterwards counts.
  alsa().writeChannelMap(pcm, map);
  const given = alsa().readChannelMap(pcm);
  return given?.length === map.length && !agrees(given, positions) ? namesOf(given) : undefined;
}
