import { DebianRoot } from './debian-root.js';

/**
 * LADSPA and LV2 plugins, with the headers of both and of liblilv. They are from the oldest suite,
 * so that both the machine's Node and the newest stock release can load them.
 */
export const audioPlugins = new DebianRoot('audio-plugins', {
  suite: 'bookworm',
  packages: [
    ...['ladspa-sdk', 'swh-plugins', 'caps', 'swh-lv2', 'mda-lv2'],
    ...['lv2-examples', 'lv2-dev', 'liblilv-dev'],
    ...['liblilv-0-0', 'libserd-0-0', 'libsord-0-0', 'libsratom-0-0'],
  ],
  alone: true,
});
