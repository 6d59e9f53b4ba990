import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson } from '@pipewire-ts/spa-pod';
import { Refusal } from './refusal.js';

/** Leaves room below a message's 1,024 for those that the server adds. */
const MAX_PROPS = 900;
const MAX_PROPS_LENGTH = 1 << 18;

export const isTrue = (value: string | undefined): boolean => value === 'true' || value === '1';

/** Applies a client's changes, but not to what only the server can know. */
export function mergeProps(props: Props, changes: Props, protectedKeys: RegExp): Props {
  const merged = Object.entries({
    ...props,
    ...Object.fromEntries(Object.entries(changes).filter(([key]) => !protectedKeys.test(key))),
  });
  if (merged.length > MAX_PROPS || merged.flat().join('').length > MAX_PROPS_LENGTH)
    throw new Refusal(
      'E2BIG',
      `An object has at most ${MAX_PROPS} properties of ${MAX_PROPS_LENGTH} characters in all.`,
    );
  return Object.fromEntries(merged);
}

/** A value such as `256/48000`, if it is one. */
export function fractionOf(value: string | undefined): { num: number; denom: number } | undefined {
  const [num, denom] = (value ?? '').split('/').map(Number);
  return [num, denom].every((part) => Number.isInteger(part) && part > 0)
    ? { num, denom }
    : undefined;
}

/** The words of `a,b`, `[ a b ]` or `a`. */
export function wordsOf(value: string | undefined): string[] {
  try {
    return value?.trim().startsWith('[')
      ? (parseSpaJson(value) as unknown[]).map(String)
      : (value
          ?.split(',')
          .map((word) => word.trim())
          .filter(Boolean) ?? []);
  } catch {
    return [];
  }
}
