import type { Props } from '@pipewire-ts/protocol';
import { invalidArgument } from './errors.js';

/** Properties to send. Numbers and booleans become text; `undefined` is left out. */
export type PropsInit = Record<string, string | number | boolean | undefined>;

export function toProps(init: PropsInit): Props {
  const entries = Object.entries(init).filter(([, value]) => value !== undefined);
  for (const [key, value] of entries) {
    if (
      !['string', 'number', 'boolean'].includes(typeof value) ||
      `${key}${value}`.includes('\0')
    ) {
      throw invalidArgument(
        `The property ${key}`,
        'a number, a boolean or text without NUL',
        value,
      );
    }
  }
  return Object.fromEntries(entries.map(([key, value]) => [key, String(value)]));
}
