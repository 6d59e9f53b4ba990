import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, type ParseOptionsResult } from 'commander';
import { spellOutFlags, type FlagRules } from './getopt.js';

export const { version } = createRequire(import.meta.url)('../package.json') as { version: string };

interface Outline extends FlagRules {
  summary: string;
  /** The short form of `--remote` in the stock counterpart. Leave it out if no daemon is used. */
  remote?: '-r' | '-R';
  /** Whole command lines. */
  examples: string[];
}

class Subcommand extends Command {
  constructor(
    name: string,
    private readonly rules: FlagRules,
  ) {
    super(name);
  }

  override parseOptions(words: string[]): ParseOptionsResult {
    return super.parseOptions(spellOutFlags(this, words, this.rules));
  }
}

/**
 * Starts the declaration of a subcommand. Every start of pwts loads all declarations, so one imports
 * its implementation inside its action, and only types otherwise.
 */
export function subcommand(
  name: string,
  { summary, remote, examples, ...rules }: Outline,
): Command {
  const command = new Subcommand(name, rules)
    .description(summary)
    .version(version)
    .passThroughOptions(rules.flagsComeFirst ?? false)
    .addHelpText('after', ['\nExamples:', ...examples].join('\n  '));
  return remote ? command.option(`${remote}, --remote <name>`, "the daemon's socket") : command;
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a positive integer.');
  return Number(text);
}

/** Reads a count, in which the stock tool takes the word `endless` for no limit. */
export const countOr =
  (endless: string) =>
  (text: string): number =>
    text === endless ? Infinity : positiveInteger(text);
