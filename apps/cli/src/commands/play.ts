import { withAudioFlags, type AudioFlags } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

export default withAudioFlags(
  subcommand('play', {
    summary: 'play a WAV, AIFF, FLAC, Ogg Vorbis, Opus or MP3 file',
    remote: '-R',
    examples: [
      'pwts play song.flac',
      'pwts play --target speakers --volume 0.5 song.mp3',
      'pwts play --raw --rate 16000 --channels 1 - < speech.raw',
    ],
  }),
).action(async (file: string | undefined, flags: AudioFlags) =>
  (await import('../media/cat.js')).cat('playback', 'audio', file, flags),
);
