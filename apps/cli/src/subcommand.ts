import { Command, InvalidArgumentError } from 'commander';

interface Outline {
  summary: string;
  /** The short form of `--remote` in the stock counterpart. Leave it out if no daemon is used. */
  remote?: '-r' | '-R';
  /** Whole command lines. */
  examples: string[];
}

/**
 * Starts the declaration of a subcommand. Every start of pwts loads all declarations, so one imports
 * its implementation inside its action, and only types otherwise.
 */
export function subcommand(name: string, { summary, remote, examples }: Outline): Command {
  const command = new Command(name)
    .description(summary)
    .addHelpText('after', ['\nExamples:', ...examples].join('\n  '));
  return remote ? command.option(`${remote}, --remote <name>`, "the daemon's socket") : command;
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a positive integer.');
  return Number(text);
}
