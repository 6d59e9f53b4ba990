// A JavaScript object cannot tell 1.0 from 1, has each key once, and puts keys such as "2" first.
// PipeWire's modules read the text itself, so all three can matter.

/** One key of an object with its value, from {@link spaJsonMembers}. */
export interface SpaJsonMember {
  /** The key. */
  key: string;
  /** The value. */
  value: unknown;
  /** A number as the text writes it, if JavaScript writes it otherwise, such as `1.0`. */
  numberText?: string;
}

/** The property is not enumerable. It is registered, so that two copies of this package agree. */
const WRITTEN = Symbol.for('pipewire-ts.writtenMembers');

/** The object of these members. It keeps them, if it does not tell them all by itself. */
export function objectOf(members: SpaJsonMember[]): object {
  // Unlike assignment, this makes __proto__ an ordinary key.
  const object = Object.fromEntries(members.map(({ key, value }) => [key, value]));
  const keys = Object.keys(object);
  const isLossy = members.some(({ key, numberText }, at) => numberText || key !== keys[at]);
  return isLossy ? Object.defineProperty(object, WRITTEN, { value: members }) : object;
}

/**
 * The members of an object as its text had them: in their order, with each repeat of a key, and
 * with the spelling of numbers. That holds for the objects of `parseSpaJson` and `readConfig`,
 * also after a change to them, but not for a copy. Any other object gives its own keys.
 * @example
 * ```ts
 * spaJsonMembers(parseSpaJson('delay = 1.0') as object);
 * // [{ key: 'delay', value: 1, numberText: '1.0' }]
 * ```
 */
export function spaJsonMembers(object: object): SpaJsonMember[] {
  const written = (Reflect.get(object, WRITTEN) ?? []) as SpaJsonMember[];
  const now = new Map<string, unknown>(Object.entries(object));
  const lastOf = new Map(written.map((member) => [member.key, member]));
  const kept = written
    .filter(({ key }) => now.has(key))
    .map((member) => {
      const { key, value } = member;
      const isChanged = lastOf.get(key) === member && now.get(key) !== value;
      return isChanged ? { key, value: now.get(key) } : { ...member };
    });
  const added = [...now].filter(([key]) => !lastOf.has(key));
  return [...kept, ...added.map(([key, value]) => ({ key, value }))];
}
