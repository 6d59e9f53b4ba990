import type { Props } from '@pipewire-ts/protocol';
import { PipeWireError, type SpaJson } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../errors.js';
import { checkPatterns, matchesAny } from './match.js';
import { asObject, isObject } from './values.js';

function refuse(cause: Error): never {
  throw new PipeWireError('ERR_INVALID_ARGUMENT', `A rule is wrong: ${cause.message}`, { cause });
}

/**
 * Gives the `actions` of each rule that matches `props`, in the order of the rules.
 * @param rules - A list of `{ matches, actions }` as in PipeWire's `stream.rules`. A rule matches if
 * all properties of one entry in `matches` do. `~` starts a regular expression, `!` negates, and null
 * asks that the property is absent.
 * @throws `ERR_INVALID_ARGUMENT` for a malformed rule or expression, whether or not that rule matches.
 * @example
 * ```ts
 * const rules = [{ matches: [{ 'node.name': '~^alsa' }], actions: { mute: true } }];
 * console.log(matchRules(rules, { 'node.name': 'alsa_output.usb' })); // [{ mute: true }]
 * ```
 */
export function matchRules(rules: SpaJson, props: Readonly<Props>): Record<string, SpaJson>[] {
  if (!Array.isArray(rules)) throw invalidArgument('The rules', 'a list', rules);
  return rules.flatMap((rule) => {
    const { matches, actions } = asObject(rule);
    if (!Array.isArray(matches) || !matches.every(isObject) || !isObject(actions))
      throw invalidArgument('A rule', 'an object with a list of matches and with actions', rule);
    checkPatterns(matches, refuse);
    return matchesAny(matches, props, refuse) ? [actions] : [];
  });
}
