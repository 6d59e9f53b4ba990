import { invalidArgument } from './errors.js';

/** A slip such as 50 for 50% must not reach anyone's ears. */
const MAX_VOLUME = 2;

/** Each channel's linear gain, from one volume or one for each on the mixers' cubic scale. */
export function volumesToGains(volume: number | readonly number[], channels: number): number[] {
  const volumes = typeof volume === 'number' ? new Array<number>(channels).fill(volume) : volume;
  const isLevel = (level: unknown): boolean =>
    typeof level === 'number' && level >= 0 && level <= MAX_VOLUME;
  if (volumes?.length !== channels || !volumes.every?.(isLevel)) {
    throw invalidArgument(
      'volume',
      `a number from 0 to ${MAX_VOLUME}, or ${channels} of them`,
      volume,
    );
  }
  return volumes.map((level) => level ** 3);
}
