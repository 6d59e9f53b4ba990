import { DebianRoot } from './debian-root.js';

/** ffmpeg, to make and read the files that people have. Graphics drivers would double its size. */
export const ffmpegRoot = new DebianRoot('ffmpeg', {
  suite: 'trixie',
  packages: ['ffmpeg'],
  without: ['libllvm', 'mesa-', 'libz3', 'libgl1-mesa', 'fonts-', 'xkb-data', 'perl', 'libperl'],
});
