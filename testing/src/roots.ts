import { alsaHeaders } from './alsa-headers.js';
import { audioPlugins } from './audio-plugins.js';
import type { DebianRoot } from './debian-root.js';
import { desktopRoot } from './desktop-root.js';
import { drmHeaders } from './drm-headers.js';
import { speechRoot } from './echo/speech-root.js';
import { ffmpegRoot } from './ffmpeg.js';
import { guestRoot } from './guest/guest-root.js';
import { releases } from './release.js';
import { soundTools } from './sound-tools.js';
import { viewers } from './viewers.js';

/** All that `npm test` unpacks. */
export const roots: DebianRoot[] = [
  ...releases,
  guestRoot,
  drmHeaders,
  alsaHeaders,
  audioPlugins,
  ffmpegRoot,
  soundTools,
  speechRoot,
  viewers,
  desktopRoot,
];
