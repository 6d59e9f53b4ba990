import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('midi2play', {
    summary: 'play a MIDI 2.0 clip to a port',
    remote: '-R',
    examples: ['pwts midi2play --target synth song.midi2'],
  }),
  { direction: 'playback', kind: 'clip' },
);
