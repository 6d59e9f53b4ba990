// Compares properties with the `matches` of a rule or the `condition` of an entry.
import type { Props } from '@pipewire-ts/protocol';
import type { SpaJson } from '@pipewire-ts/spa-pod';
import { asObject, asText } from './values.js';

const POSIX_CLASSES: Record<string, string> = {
  alpha: 'A-Za-z',
  digit: '0-9',
  alnum: 'A-Za-z0-9',
  upper: 'A-Z',
  lower: 'a-z',
  space: '\\s',
  xdigit: '0-9A-Fa-f',
};

type OnBadPattern = (error: Error) => void;

function search(source: string, text: string, onBadPattern: OnBadPattern): boolean {
  try {
    const expression = new RegExp(
      source.replace(/\[:(\w+):\]/g, (all, name: string) => POSIX_CLASSES[name] ?? all),
    );
    return expression.test(text);
  } catch (error) {
    onBadPattern(error as Error);
    return false;
  }
}

/** A leading `!` negates, `~` starts a regular expression, and null asks for absence. */
function satisfies(
  property: string | undefined,
  pattern: SpaJson,
  onBadPattern: OnBadPattern,
): boolean {
  if (pattern === null) return property === undefined;
  const [, not, tilde, rest] = /^(!?)(~?)(.*)$/s.exec(asText(pattern))!;
  const negated = not !== '';
  // After a `!` or a `~` the rest is a value of its own, so `!null` differs from `!"null"`.
  const modified = negated || tilde !== '';
  if (modified && rest === 'null') return (property === undefined) !== negated;
  if (property === undefined) return negated;
  const wanted = modified ? rest.replace(/^"(.*)"$/s, '$1') : rest;
  return (tilde ? search(wanted, property, onBadPattern) : property === wanted) !== negated;
}

/** Whether, in one of the alternatives, all patterns hold. An empty alternative never holds. */
export function matchesAny(
  alternatives: SpaJson[],
  props: Props,
  onBadPattern: OnBadPattern,
): boolean {
  return alternatives.some((alternative) => {
    const patterns = Object.entries(asObject(alternative));
    return (
      patterns.length > 0 &&
      patterns.every(([key, pattern]) =>
        satisfies(Object.hasOwn(props, key) ? props[key] : undefined, pattern, onBadPattern),
      )
    );
  });
}

/** Reports each malformed regular expression, also one that no comparison has reached yet. */
export function checkPatterns(alternatives: SpaJson[], onBadPattern: OnBadPattern): void {
  for (const pattern of alternatives.flatMap((entry) => Object.values(asObject(entry))))
    satisfies('', pattern, onBadPattern);
}
