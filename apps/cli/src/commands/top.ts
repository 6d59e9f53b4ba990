import { countOr, subcommand } from '../subcommand.js';
import type { TopFlags } from '../top/top.js';

export default subcommand('top', {
  summary: 'watch the timing of every node; q quits, and c clears the errors',
  remote: '-r',
  examples: ['pwts top', 'pwts top --batch-mode --iterations 2'],
})
  .option('-b, --batch-mode', 'print a table each second, as when there is no terminal')
  .option('-n, --iterations <count>', 'in batch mode, end after this many tables', countOr('-1'))
  .action(async (flags: TopFlags) => (await import('../top/top.js')).top(flags));
