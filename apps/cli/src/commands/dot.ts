import type { DotFlags } from '../dot/dot.js';
import { subcommand } from '../subcommand.js';

export default subcommand('dot', {
  summary: 'draw the graph, as DOT or SVG',
  remote: '-r',
  ownFlags: ['--svg'],
  examples: ['pwts dot --smart --lr -o graph.svg', 'pw-dump | pwts dot --all --json - -o -'],
})
  .option('-a, --all', 'also draw clients, devices, factories and modules')
  .option('-s, --smart', 'leave out nodes without links, and modules without factories')
  .option('-d, --detail', 'list all properties')
  .option('-o, --output <file>', 'where to write, or - for stdout (default: pw.dot or pw.svg)')
  .option('-L, --lr', 'lay out from left to right')
  .option('-9, --90', 'draw edges with right angles')
  .option('-j, --json <file>', "draw pw-dump's output instead of the daemon's graph; - is stdin")
  .option('--svg', 'write SVG, as for an output that ends in .svg')
  .action(async (flags: DotFlags) => (await import('../dot/dot.js')).dot(flags));
