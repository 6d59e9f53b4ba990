// Reads flags as the stock tools do with getopt_long. Commander has no abbreviations, and takes any
// word after a flag such as --color for the flag's value.
import type { Command, Option } from 'commander';

export interface FlagRules {
  /** Long flags that the stock counterpart lacks. An abbreviation means a stock flag if one fits. */
  ownFlags?: readonly string[];
  /** Whether all words from the first operand on are left alone. */
  flagsComeFirst?: boolean;
}

function findLong(command: Command, word: string, { ownFlags = [] }: FlagRules): string {
  const names = ['--help', ...command.options.flatMap(({ long }) => long ?? [])];
  if (names.includes(word)) return word;
  const fitting = names.filter((name) => name.startsWith(word));
  const stock = fitting.filter((name) => !ownFlags.includes(name));
  if (stock.length === 1) return stock[0];
  if (fitting.length > 1)
    command.error(`error: option '${word}' is ambiguous: it can be ${fitting.sort().join(', ')}`);
  return fitting[0] ?? word;
}

/** Gives the words with each long flag in full, and with a value attached to each optional one. */
export function spellOutFlags(command: Command, words: string[], rules: FlagRules): string[] {
  const rest = [...words];
  const result: string[] = [];
  const find = (flag: string): Option | undefined =>
    command.options.find(({ short, long }) => flag === short || flag === long);
  /** Adds a flag that has no value within its word. */
  const add = (flag: string): void => {
    const option = find(flag);
    if (option?.optional && option.argChoices) {
      const value = option.argChoices.includes(rest[0]) ? rest.shift() : option.presetArg;
      result.push(`${option.long}=${String(value)}`);
    } else result.push(flag, ...rest.splice(0, option?.required ? 1 : 0));
  };
  const addShortFlags = (word: string): void => {
    for (let at = 1; at < word.length; at++) {
      const [flag, tail] = [`-${word[at]}`, word.slice(at + 1)];
      const option = find(flag);
      if (tail === '') return add(flag);
      if (!option || option.required || option.argChoices?.includes(tail) || tail[0] === '-')
        return void result.push(flag + tail);
      result.push(option.optional ? `${option.long}=${String(option.presetArg)}` : flag);
    }
  };
  while (rest.length > 0 && rest[0] !== '--') {
    if (rules.flagsComeFirst && !/^-\D/.test(rest[0])) break;
    const word = rest.shift()!;
    const [, long, value] = /^(--[^=]+)(=.*)?$/s.exec(word) ?? [];
    if (long && value) result.push(findLong(command, long, rules) + value);
    else if (long) add(findLong(command, long, rules));
    else if (/^-[^-]/.test(word)) addShortFlags(word);
    else result.push(word);
  }
  return [...result, ...rest];
}
