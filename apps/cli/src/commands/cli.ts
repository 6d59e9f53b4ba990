import type { CliFlags } from '../shell/cli.js';
import { subcommand } from '../subcommand.js';

export default subcommand('cli', {
  summary: 'inspect and change objects, with one command or at a prompt',
  remote: '-r',
  flagsComeFirst: true,
  examples: [
    'pwts cli help',
    'pwts cli list-objects Node',
    "pwts cli set-param speakers Props '{ mute = true }'",
    "pwts cli -m load-module testsrc.audio '{ node.name = tone }'",
  ],
})
  .argument('[command...]', 'one command; without it, they are read from stdin')
  .option('-m, --monitor', 'stay until Ctrl-C, and print what comes, changes and goes')
  .option('-d, --daemon', 'not supported')
  .action(async (words: string[], flags: CliFlags) =>
    (await import('../shell/cli.js')).cli(words, flags),
  );
