// The forms in which users say which formats they accept.
import { PipeWireError, range, type Choice } from '@pipewire-ts/spa-pod';

/**
 * An exact number, or a range with a preferred value. A bound that is left out is the widest that
 * the option allows. Without `ideal`, a usual value within the range is preferred.
 */
export type NumberChoice =
  | number
  | {
      /** The lowest value to accept. */
      min?: number;
      /** The highest value to accept. */
      max?: number;
      /** The value to prefer, from `min` to `max`. */
      ideal?: number;
    };

const MAX_CHOICES = 1024;

export function refuse(name: string, expected: string, actual: unknown): never {
  // JSON has no NaN and no bigint.
  const isNumeric = typeof actual === 'number' || typeof actual === 'bigint';
  const shown = isNumeric ? `${actual}` : JSON.stringify(actual);
  throw new PipeWireError('ERR_INVALID_ARGUMENT', `${name} must be ${expected}, but is ${shown}.`);
}

export type Span = [ideal: number, min: number, max: number];

export function spanOf(
  name: string,
  choice: NumberChoice = {},
  [usual, lowest, highest]: Span,
): Span {
  const given: Exclude<NumberChoice, number> =
    typeof choice === 'object' && choice ? choice : { min: choice, max: choice };
  const { min = lowest, max = highest, ideal = Math.min(Math.max(usual, min), max) } = given;
  const isValid = name === 'framerate' ? Number.isFinite : Number.isInteger;
  const ordered = lowest <= min && min <= ideal && ideal <= max && max <= highest;
  if (!ordered || ![ideal, min, max].every(isValid))
    refuse(name, `a number or { min, max, ideal } within ${lowest} to ${highest}`, choice);
  return [ideal, min, max];
}

export function fixedOrRange<Value>([ideal, min, max]: Value[]): Value | Choice<Value> {
  return JSON.stringify(min) === JSON.stringify(max) ? ideal : range(ideal, min, max);
}

export function listOf<Item>(name: string, list: readonly Item[]): readonly Item[] {
  const isList: boolean = Array.isArray(list);
  if (!isList || list.length === 0 || list.length > MAX_CHOICES)
    refuse(name, `a list of 1 to ${MAX_CHOICES} choices`, list?.length);
  return list;
}
