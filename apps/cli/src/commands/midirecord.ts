import { forceMidiOption, withCatFlags, type AudioFlags } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

export default withCatFlags(
  subcommand('midirecord', {
    summary: 'record a MIDI port to a file, until Ctrl-C',
    remote: '-R',
    examples: ['pwts midirecord --target keyboard take.mid'],
  }),
)
  .addOption(forceMidiOption())
  .action(async (file: string | undefined, flags: AudioFlags) =>
    (await import('../media/cat.js')).cat('record', 'midi', file, flags),
  );
