import type { DaemonFlags } from '../daemon.js';
import { collect } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

export default subcommand('daemon', {
  summary: 'run a PipeWire server, until Ctrl-C',
  examples: [
    'pwts daemon --name /tmp/test-0',
    'pwts daemon --devices --state sound.json',
    'pwts daemon -c pipewire.conf --no-policy',
    'pwts daemon -v -P default.clock.rate=44100',
  ],
})
  .option('-c, --config <file>', 'a pipewire.conf, whose drop-ins are read too')
  .option('-P, --properties <json>', 'properties of the core, over those of the file', collect)
  .option(
    '-v, --verbose',
    'log one level more, each time it is given',
    (_: string, count: number = 0) => count + 1,
  )
  .option('--name <socket>', 'a name in the runtime folder, or a path (default: pipewire-0)')
  .option('--devices', "add the machine's sound cards and cameras, as they come and go")
  .option('--state <file>', 'keep defaults, profiles and volumes in this file between runs')
  .option('--no-policy', 'leave linking to a session manager such as WirePlumber')
  .action(async (flags: DaemonFlags) => (await import('../daemon.js')).daemon(flags));
