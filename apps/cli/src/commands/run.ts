import type { RunFlags } from '../run.js';
import { subcommand } from '../subcommand.js';

export default subcommand('run', {
  summary: 'run a plugin, a module, or the modules of a configuration, until Ctrl-C',
  remote: '-R',
  examples: [
    'pwts run --watch gain.ts gain=0.5 node.name=quiet',
    'pwts run combine-stream node.name=everywhere',
    'pwts run effects.conf',
  ],
})
  .argument('<plugin>', 'a .ts, .js or .conf file, or the name of a factory or module')
  .argument('[key=value...]', 'its props and args; keys with a dot are properties of the node')
  .option('-w, --watch', 'swap in edited code, and keep the links')
  .action(async (plugin: string, settings: string[], flags: RunFlags) =>
    (await import('../run.js')).run(plugin, settings, flags),
  );
