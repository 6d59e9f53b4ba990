import { forceMidiOption, withCatFlags, type AudioFlags } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

export default withCatFlags(
  subcommand('midiplay', {
    summary: 'play a MIDI file to a port',
    remote: '-R',
    examples: ['pwts midiplay --list-targets', 'pwts midiplay --target synth song.mid'],
  }),
)
  .addOption(forceMidiOption())
  .action(async (file: string | undefined, flags: AudioFlags) =>
    (await import('../media/cat.js')).cat('playback', 'midi', file, flags),
  );
