import { forceMidiOption } from '../media/flags.js';
import type { MididumpFlags } from '../media/mididump.js';
import { subcommand } from '../subcommand.js';

export default subcommand('mididump', {
  summary: 'print the events of a MIDI file or port',
  remote: '-r',
  examples: ['pwts mididump song.mid', 'pwts mididump --target keyboard'],
})
  .argument('[file]', 'a file, or - for a pipe; without one, what comes to the node midi-dump')
  .option('--target <port>', 'a port or node to link to')
  .addOption(forceMidiOption('with ump, print the packets of a port'))
  .action(async (file: string | undefined, flags: MididumpFlags) => {
    const { dumpFile, dumpPort } = await import('../media/mididump.js');
    await (file === undefined ? dumpPort(flags) : dumpFile(file));
  });
