import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('midiplay', {
    summary: 'play a MIDI file to a port',
    remote: '-R',
    examples: ['pwts midiplay --list-targets', 'pwts midiplay --target synth song.mid'],
  }),
  { direction: 'playback', kind: 'midi' },
);
