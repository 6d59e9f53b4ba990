import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson } from '@pipewire-ts/spa-pod';
import { Refusal } from './refusal.js';

/** Leaves room below a message's 1,024 for those that the server adds. */
const MAX_PROPS = 900;
const MAX_PROPS_LENGTH = 1 << 18;
/** A registry lists no more of one object's properties. Its info has them all. */
const MAX_LISTED_BYTES = 16 << 10;
const ALWAYS_LISTED =
  /^((object|node|port|client|device|factory)\.(id|serial)|link\.\w+put\.(node|port)|port\.direction|pipewire\.access)$/;
const ENTRY_BYTES = 96;

export const isTrue = (value: string | undefined): boolean => value === 'true' || value === '1';

const WIDE = /[\u0100-\uffff]/;

/** About how much memory some text takes. */
export function bytesOfText(...texts: string[]): number {
  let bytes = ENTRY_BYTES;
  for (const text of texts) bytes += text.length * (text.length > 64 && !WIDE.test(text) ? 1 : 2);
  return bytes;
}

export const bytesOfProps = (props: Props): number =>
  Object.keys(props).reduce((sum, key) => sum + bytesOfText(key, props[key]), 0);

/** @throws `E2BIG` for more than an object can have. */
export function checkProps(props: Props): Props {
  const keys = Object.keys(props);
  const length = keys.reduce((sum, key) => sum + key.length + props[key].length, 0);
  if (keys.length > MAX_PROPS || length > MAX_PROPS_LENGTH)
    throw new Refusal(
      'E2BIG',
      `An object has at most ${MAX_PROPS} properties of ${MAX_PROPS_LENGTH} characters in all.`,
    );
  return props;
}

/** `props` itself if it keeps all. */
export function filterProps(props: Props, keeps: (key: string, value: string) => boolean): Props {
  const keys = Object.keys(props);
  const kept = keys.filter((key) => keeps(key, props[key]));
  if (kept.length === keys.length) return props;
  return Object.fromEntries(kept.map((key) => [key, props[key]]));
}

/** libpipewire sends all of an object's properties with each update. */
export const areNews = (props: Props, changes: Props): boolean =>
  Object.keys(changes).some((key) => props[key] !== changes[key]);

/** Applies a client's changes, but not to what only the server can know. */
export const mergeProps = (props: Props, changes: Props, protectedKeys: RegExp): Props =>
  checkProps({ ...props, ...filterProps(changes, (key) => !protectedKeys.test(key)) });

/** The properties that fit into a registry's entry, the first ones by preference. */
export function listedPropsOf(props: Props): Props {
  let room = MAX_LISTED_BYTES;
  return filterProps(props, (key, value) => {
    const bytes = key.length + value.length + 32;
    if (bytes > room && !(ALWAYS_LISTED.test(key) && value.length < 64)) return false;
    room -= bytes;
    return true;
  });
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
