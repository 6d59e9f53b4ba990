import type { RunFlags } from '../run.js';
import { subcommand } from '../subcommand.js';

export default subcommand('run', {
  summary: 'run a node, device or monitor plugin in the graph, until Ctrl-C',
  remote: '-R',
  examples: ['pwts run --watch gain.ts gain=0.5 node.name=quiet'],
})
  .argument('<plugin>', "a .ts or .js file, or a factory's name")
  .argument('[key=value...]', 'its props and args; keys with a dot are properties of the node')
  .option('-w, --watch', 'swap in edited code, and keep the links')
  .action(async (plugin: string, settings: string[], flags: RunFlags) =>
    (await import('../run.js')).run(plugin, settings, flags),
  );
