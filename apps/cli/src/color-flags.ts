import { Option, type Command } from 'commander';
import { wantsColor } from './report.js';

export interface ColorFlags {
  colors: boolean;
  color?: 'never' | 'always' | 'auto';
}

export function withColorFlags(command: Command): Command {
  const color = new Option('-C, --color [when]', 'when to use colour');
  return command
    .option('-N, --no-colors', 'use no colour')
    .addOption(color.choices(['never', 'always', 'auto']).preset('auto'));
}

export function colorChosen({ colors, color }: ColorFlags): boolean {
  return color === 'always' || (colors && color !== 'never' && wantsColor());
}
