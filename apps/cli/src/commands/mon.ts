import { withColorFlags } from '../color-flags.js';
import type { MonFlags } from '../graph/mon.js';
import { subcommand } from '../subcommand.js';

export default withColorFlags(
  subcommand('mon', {
    summary: 'print objects as they come, change and go, until Ctrl-C',
    remote: '-r',
    examples: ['pwts mon --hide-params --print-separator'],
  }),
)
  .option('-o, --hide-props', 'leave out properties')
  .option('-a, --hide-params', 'leave out params')
  .option('-p, --print-separator', 'print an empty line after each event')
  .action(async (flags: MonFlags) => (await import('../graph/mon.js')).mon(flags));
