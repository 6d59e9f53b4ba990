import { decodeParam, encodeParam, filterPod, fixatePod, oneOf, range } from '@pipewire-ts/spa-pod';

const audio = { mediaType: 'audio', mediaSubtype: 'raw' } as const;
const ours = encodeParam('EnumFormat', {
  ...audio,
  format: oneOf('S16', 'F32'),
  rate: range(48000, 8000, 96000),
});
const theirs = encodeParam('EnumFormat', { ...audio, format: oneOf('F32', 'S32'), rate: 44100 });

const common = filterPod(ours, theirs); // undefined if they share nothing
if (common) console.log(decodeParam('Format', fixatePod(common))); // F32 at 44100
