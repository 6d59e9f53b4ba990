import type { LinkFlags } from '../graph/link.js';
import { collect } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

export default subcommand('link', {
  summary: 'list, connect, disconnect or monitor ports',
  remote: '-r',
  examples: [
    'pwts link -l',
    'pwts link mic:capture_FL speakers:playback_FL',
    'pwts link -d mic speakers',
  ],
})
  .argument('[output]', 'a port or node; in a list, a regular expression for outputs')
  .argument('[input]', 'the same for inputs')
  .option('-o, --output', 'list output ports')
  .option('-i, --input', 'list input ports')
  .option('-l, --links', 'list links')
  .option('-t, --latency', "list ports' latencies")
  .option('-I, --id', 'list ids')
  .option('-v, --verbose', "list ports' paths and aliases")
  .option('-m, --monitor', 'list each change, or keep a new link, until Ctrl-C')
  .option('-L, --linger', 'leave the link in place even with -m')
  .option('-P, --passive', 'make a link that does not keep its nodes running')
  .option('-p, --props <json>', "the link's properties", collect)
  .option('-w, --wait', 'wait for the ports to appear')
  .option('-d, --disconnect', 'remove the links between two ports or nodes, or one by its id')
  .action(async (output: string | undefined, input: string | undefined, flags: LinkFlags) =>
    (await import('../graph/link.js')).link(output, input, flags),
  );
