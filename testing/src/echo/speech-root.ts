import { DebianRoot } from '../debian-root.js';

/** Packages that carry recordings of people who speak. None of their programs runs. */
export const speechRoot = new DebianRoot('speech', {
  suite: 'bookworm',
  packages: ['alsa-utils', 'codec2-examples', 'pocketsphinx-testdata'],
  alone: true,
});
