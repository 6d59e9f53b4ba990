import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('cat', {
    summary: 'play or record audio or MIDI, as flags choose',
    remote: '-R',
    examples: ['pwts cat -p song.flac', 'pwts cat -r -m --target keyboard take.mid'],
  }),
  { kind: 'audio' },
);
