import { collect, numberUpTo } from '../media/flags.js';
import type { LoopbackFlags } from '../media/loopback.js';
import { positiveInteger, subcommand } from '../subcommand.js';

export default subcommand('loopback', {
  summary: 'play what a source records, until Ctrl-C',
  remote: '-r',
  examples: [
    'pwts loopback -C mic -P speakers --delay 0.5',
    "pwts loopback -i '{ media.class = Audio/Sink node.name = games }'",
  ],
})
  .option('-n, --name <name>', 'the nodes are input.NAME and output.NAME')
  .option('-g, --group <name>', 'their node.group')
  .option('-c, --channels <count>', 'number of channels (default: 2)', positiveInteger)
  .option('-m, --channel-map <map>', "a layout such as 5.1, or names such as '[ FL FR ]'")
  .option('-l, --latency <ms>', 'the cycle to ask for', numberUpTo(1000))
  .option('-d, --delay <seconds>', 'time to add', numberUpTo(10))
  .option('-C, --capture <node>', 'the name or serial of what to record')
  .option('-i, --capture-props <json>', 'properties of the recording end', collect)
  .option('-P, --playback <node>', 'the name or serial of where to play')
  .option('-o, --playback-props <json>', 'properties of the playing end', collect)
  .action(async (flags: LoopbackFlags) => (await import('../media/loopback.js')).loopback(flags));
