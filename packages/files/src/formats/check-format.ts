import { defaultPositions, PipeWireError } from '@pipewire-ts/spa-pod';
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

/** Refuses the file `name` if its rate or channels are beyond the converter's limits. */
export function checkConvertible(name: string, { rate, channels }: PcmFormat): void {
  if (rate >= MIN_RATE && rate <= MAX_RATE && channels <= MAX_CHANNELS) return;
  const found = channels > MAX_CHANNELS ? `${channels} channels` : `a rate of ${rate} Hz`;
  const limits = `up to ${MAX_CHANNELS} channels at ${MIN_RATE} to ${MAX_RATE} Hz`;
  const message = `${name} has ${found}, but only ${limits} can be played, mixed or resampled.`;
  throw new PipeWireError('ERR_UNSUPPORTED', message);
}
