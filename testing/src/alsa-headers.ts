import { DebianRoot } from './debian-root.js';

/** libasound's headers, in `usr/include/alsa`. */
export const alsaHeaders = new DebianRoot('libasound', {
  suite: 'trixie',
  packages: ['libasound2-dev'],
  alone: true,
});
