import { DebianRoot } from './debian-root.js';

/** The kernel's headers for DRM, in `usr/include/libdrm`. */
export const drmHeaders = new DebianRoot('libdrm', {
  suite: 'trixie',
  packages: ['libdrm-dev'],
  alone: true,
});
