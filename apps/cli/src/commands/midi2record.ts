import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('midi2record', {
    summary: 'record a MIDI port to a MIDI 2.0 clip, until Ctrl-C',
    remote: '-R',
    examples: ['pwts midi2record --target keyboard take.midi2'],
  }),
  { direction: 'record', kind: 'clip' },
);
