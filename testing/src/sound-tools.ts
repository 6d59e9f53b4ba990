import { DebianRoot } from './debian-root.js';

/** The ordinary tools that make and decode sound files, besides ffmpeg. */
export const soundTools = new DebianRoot('sound-tools', {
  suite: 'trixie',
  packages: [
    'alsa-utils',
    'flac',
    'lame',
    'mpg123',
    'opus-tools',
    'sndfile-programs',
    'sox',
    'twolame',
    'vorbis-tools',
  ],
  without: ['kmod', 'libkmod', 'perl', 'libperl'],
});
