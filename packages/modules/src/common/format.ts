// Reads a node's audio format from its properties, under stock PipeWire's keys.
import type { Props } from '@pipewire-ts/client';
import {
  defaultPositions,
  parseChannelPositions,
  PipeWireError,
  type ChannelPosition,
} from '@pipewire-ts/spa-pod';
import { isTrue } from './args.js';

function integerOf(props: Props, key: string, min: number, max: number): number | undefined {
  if (props[key] === undefined || props[key] === '0') return undefined;
  const value = Number(props[key]);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const message = `${key} must be an integer from ${min} to ${max}, but is ${JSON.stringify(props[key])}.`;
  throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
}

/** The value of `audio.rate`, if it is set. */
export const rateOf = (props: Props): number | undefined =>
  integerOf(props, 'audio.rate', 8000, 384_000);

/** The value of `PREFIX.layout` or else `PREFIX.position`, if either is set. */
export function namedPositions(props: Props, prefix = 'audio'): ChannelPosition[] | undefined {
  const text = props[`${prefix}.layout`] ?? props[`${prefix}.position`];
  if (text === undefined || /^[\s[\]]*$/.test(text)) return undefined;
  // SPA-JSON reads the layout 5.0 as the number 5.
  return parseChannelPositions(/^\d$/.test(text) ? `${text}.0` : text);
}

/** Stock can fill further speakers from stereo. Ours leaves them silent, and must say so. */
export function reportUpmix(props: Props, reportError: (error: Error) => void): void {
  if (!isTrue(props['channelmix.upmix'])) return;
  const message = `The node ${props['node.name']} ignores channelmix.upmix, so speakers that its sound has no channel for stay silent.`;
  reportError(new PipeWireError('ERR_UNSUPPORTED', message));
}

/** The channels that `audio.layout`, `audio.position` or `audio.channels` ask for, if any does. */
export function positionsOf(props: Props): ChannelPosition[] | undefined {
  const channels = integerOf(props, 'audio.channels', 1, 64);
  const positions = namedPositions(props);
  if (channels === undefined || positions?.length === channels) return positions;
  if (!positions) return defaultPositions(channels);
  const message = `audio.channels is ${channels}, but there are ${positions.length} positions: ${positions.join(' ')}.`;
  throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
}

/** As in stock, a node has a channel for each position, whatever `audio.channels` says. */
export function withoutWrongCount(props: Props, warn: (error: Error) => void): Props {
  const { 'audio.channels': count, ...others } = props;
  const channels = namedPositions(props)?.length;
  if (count === undefined || channels === undefined || Number(count) === channels) return props;
  const message = `The node ${props['node.name']} ignores audio.channels, as its positions make ${channels}.`;
  warn(new PipeWireError('ERR_INVALID_ARGUMENT', message));
  return others;
}
