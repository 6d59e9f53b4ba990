// What the `config` of a convolver and of a spatializer have in common.
import type { NodeContext } from '../node-type.js';
import type { Place } from '../place.js';

export const MAX_FRAMES = 2 ** 23;
const COMMON_KEYS = ['filename', 'gain', 'latency', 'blocksize', 'tailsize'];

/** As in stock, a negative number counts as 0. */
export function countAt(place: Place, fallback = 0): number {
  const count = place.number({ fallback });
  if (!Number.isInteger(count)) throw place.expected('a whole number');
  return Math.max(count, 0);
}

/** The frames of the sections into which stock divides a response. It drops a faint end of each. */
function sectionOf(config: Place): number {
  const block = countAt(config.at('blocksize')) || 256;
  const tail = countAt(config.at('tailsize')) || 4096;
  return Math.min(2 ** Math.ceil(Math.log2(Math.max(block, tail))), MAX_FRAMES);
}

/** Also warns of each key that is neither common nor among `ownKeys`. */
export function readCommonKeys(
  config: Place,
  ownKeys: readonly string[],
  { warn }: NodeContext,
): { gain: number; section: number } {
  config.warnOfOtherKeys([...COMMON_KEYS, ...ownKeys], warn);
  const gain = config.at('gain').number({ min: -1e9, max: 1e9, fallback: 1 });
  return { gain, section: sectionOf(config) };
}
