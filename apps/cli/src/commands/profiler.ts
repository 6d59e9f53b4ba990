import type { ProfilerFlags } from '../profiler/profiler.js';
import { countOr, subcommand } from '../subcommand.js';

export default subcommand('profiler', {
  summary: 'log the timing of every cycle until Ctrl-C, and plot it',
  remote: '-r',
  ownFlags: ['--html'],
  examples: ['pwts profiler -n 1000 --html timing.html', 'pwts profiler --json -n 10'],
})
  .option('-o, --output <file>', 'the log', 'profiler.log')
  .option('--html <file>', 'the page of plots', 'profiler.html')
  .option('-J, --json', 'print the cycles of all drivers as JSON, and write no files')
  .option('-n, --iterations <count>', 'end after this many cycles', countOr('0'))
  .action(async (flags: ProfilerFlags) =>
    (await import('../profiler/profiler.js')).profiler(flags),
  );
