import { defaultPositions } from '@pipewire-ts/spa-pod';
import { createConverter } from '@pipewire-ts/stream';
import { invalidArgument } from '../io/errors.js';
import { SAMPLE_BYTES, type PcmEncoding, type PcmFormat } from './pcm.js';

export const [MIN_RATE, MAX_RATE, MAX_CHANNELS] = [1000, 768_000, 64];

export function checkInteger(name: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max)
    throw invalidArgument(name, `an integer from ${min} to ${max}`, value);
}

export function checkSeconds(name: string, value: number): void {
  if (typeof value !== 'number' || !(value >= 0))
    throw invalidArgument(name, 'a number of seconds, 0 or more', value);
}

export function checkEncoding(name: string, format: PcmEncoding): void {
  if (typeof format !== 'string' || !Object.hasOwn(SAMPLE_BYTES, format))
    throw invalidArgument(name, `one of ${Object.keys(SAMPLE_BYTES).join(', ')}`, format);
}

/** Checks a format that the user gives. `prefix` is what its fields' names begin with. */
export function checkFormat({ format, rate, channels, positions }: PcmFormat, prefix = ''): void {
  checkEncoding(`${prefix}format`, format);
  checkInteger(`${prefix}rate`, rate, MIN_RATE, MAX_RATE);
  checkInteger(`${prefix}channels`, channels, 1, MAX_CHANNELS);
  if (positions === undefined) return;
  try {
    // The converter knows the names of the positions.
    const usual = { format, rate, positions: defaultPositions(channels) };
    createConverter({ from: { format, rate, channels, positions }, to: usual }).close();
  } catch {
    const expected = `${channels} names such as "FL", "LFE" or "AUX0"`;
    throw invalidArgument(`${prefix}positions`, expected, positions);
  }
}
