import { withAudioFlags, type AudioFlags } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

export default withAudioFlags(
  subcommand('record', {
    summary: 'record a source, or what a sink plays, until Ctrl-C',
    remote: '-R',
    examples: [
      'pwts record --channels 1 note.wav',
      'pwts record --target speakers --format s24 concert.flac',
      'pwts record - | opusenc - talk.opus',
    ],
  }),
).action(async (file: string | undefined, flags: AudioFlags) =>
  (await import('../media/cat.js')).cat('record', 'audio', file, flags),
);
