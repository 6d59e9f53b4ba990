// Chooses the kind of file from the options and the extension.
import { extname } from 'node:path';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../io/errors.js';
import type { FileType } from './encoder.js';

/** A kind of sound file that can be written. `'ogg'` is Ogg Vorbis, and `'opus'` is Ogg Opus. */
// prettier-ignore
export type AudioContainer =
  'wav' | 'rf64' | 'w64' | 'aiff' | 'aifc' | 'au' | 'caf' | 'flac' | 'ogg' | 'opus' | 'mp3' | 'raw';

/** The kinds of sound file that can be written, each with the extensions that choose it. */
export const audioContainers: Readonly<Record<AudioContainer, readonly string[]>> = {
  wav: ['wav', 'wave'],
  rf64: ['rf64'],
  w64: ['w64'],
  aiff: ['aiff', 'aif'],
  aifc: ['aifc'],
  au: ['au'],
  caf: ['caf'],
  flac: ['flac'],
  ogg: ['ogg', 'oga'],
  opus: ['opus'],
  mp3: ['mp3', 'm1a'],
  raw: ['raw', 'pcm'],
};

const NAMES = Object.keys(audioContainers) as AudioContainer[];
const ONE_OF_NAMES = `one of ${NAMES.join(', ')}`;

const LOADERS: Record<AudioContainer, () => Promise<FileType>> = {
  wav: async () => (await import('./pcm/wav.js')).wav,
  rf64: async () => (await import('./pcm/wav.js')).rf64,
  w64: async () => (await import('./pcm/wav.js')).w64,
  aiff: async () => (await import('./pcm/apple.js')).aiff,
  aifc: async () => (await import('./pcm/apple.js')).aifc,
  caf: async () => (await import('./pcm/apple.js')).caf,
  au: async () => (await import('./pcm/au.js')).au,
  raw: async () => (await import('./pcm/raw.js')).raw,
  flac: async () => (await import('./codecs/flac.js')).flac,
  ogg: async () => (await import('./codecs/vorbis.js')).vorbis,
  opus: async () => (await import('./codecs/opus.js')).opus,
  mp3: async () => (await import('./codecs/mp3.js')).mp3,
};

/** Extensions that promise another kind of file, so that WAV would be a surprise. */
const UNWRITTEN = new Set(
  `3gp aac ac3 alac amr ape avi avr dff dsf dts eac3 gsm htk iff ircam m4a m4b m4r mat mid midi mka mkv
  mov mp1 mp2 mp4 mpc nist ogv paf pvf sd2 sds sf sph spx tta voc vox weba webm wma wv wve xi`.split(
    /\s+/,
  ),
);

/** WAV if the extension does not tell. */
function containerOf(path: string): AudioContainer {
  const extension = extname(path).slice(1).toLowerCase();
  if (!UNWRITTEN.has(extension))
    return NAMES.find((name) => audioContainers[name].includes(extension)) ?? 'wav';
  const message = `${path} cannot be written: .${extension} files are not supported. The extension or the container must be ${ONE_OF_NAMES}.`;
  throw new PipeWireError('ERR_UNSUPPORTED', message);
}

export function fileTypeFor(path = '', container = containerOf(path)): Promise<FileType> {
  if (!NAMES.includes(container)) throw invalidArgument('container', ONE_OF_NAMES, container);
  return LOADERS[container]();
}
