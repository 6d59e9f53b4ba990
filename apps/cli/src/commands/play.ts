import { asCat } from '../media/cat-command.js';
import { subcommand } from '../subcommand.js';

export default asCat(
  subcommand('play', {
    summary: 'play a sound file, such as WAV, FLAC, MP3, Ogg or M4A',
    remote: '-R',
    examples: [
      'pwts play song.flac',
      'pwts play --target speakers --volume 0.5 song.mp3',
      'pwts play --raw --rate 16000 --channels 1 - < speech.raw',
    ],
  }),
  { direction: 'playback', kind: 'audio' },
);
