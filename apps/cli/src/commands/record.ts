import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('record', {
    summary: 'record a source, or what a sink plays, until Ctrl-C',
    remote: '-R',
    examples: [
      'pwts record --channels 1 note.wav',
      'pwts record --target speakers --format s24 concert.flac',
      'pwts record - | opusenc - talk.opus',
    ],
  }),
  { direction: 'record', kind: 'audio' },
);
