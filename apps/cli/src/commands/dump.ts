import { InvalidArgumentError } from 'commander';
import { withColorFlags } from '../color-flags.js';
import type { DumpFlags } from '../graph/dump.js';
import { subcommand } from '../subcommand.js';

function spaces(text: string): number {
  if (!/^\d{1,2}$/.test(text)) throw new InvalidArgumentError('It must be from 0 to 99.');
  return Number(text);
}

export default withColorFlags(
  subcommand('dump', {
    summary: "print the daemon's objects as JSON, as pw-dump does",
    remote: '-r',
    examples: [
      `pwts dump Node | jq -r '.[].info.props["node.name"]'`,
      "pwts dump --monitor 'alsa_*'",
    ],
  }),
)
  .argument('[object]', 'an id, a serial, a type, or a pattern for the name or path')
  .option('-m, --monitor', 'print each change, until Ctrl-C')
  .option('-R, --raw', 'print each list on one line')
  .option('-i, --indent <spaces>', 'the indentation of a level', spaces, 2)
  .option('-s, --spa', "use SPA's relaxed syntax")
  .action(async (pattern: string | undefined, flags: DumpFlags) =>
    (await import('../graph/dump.js')).dump(pattern, flags),
  );
