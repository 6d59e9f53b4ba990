// Chooses the kind of file from the options and the extension.
import { extname } from 'node:path';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../io/errors.js';
import type { FileType } from './encoder.js';

/** The kinds of sound file that can be written. Each name is also the usual extension. */
// prettier-ignore
export const audioContainers = Object.freeze([
  'wav', 'rf64', 'w64', 'aiff', 'aifc', 'au', 'caf', 'flac', 'ogg', 'opus', 'mp3', 'raw',
] as const);

/** A kind of sound file that can be written. `'ogg'` has Vorbis in it, unless `codec` says Opus. */
export type AudioContainer = (typeof audioContainers)[number];

/** The lossy codecs that can be written. */
export type LossyCodec = 'vorbis' | 'opus' | 'mp3';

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

// prettier-ignore
const CONTAINER_OF = new Map<string, AudioContainer>([
  ...audioContainers.map((name) => [name, name] as const),
  ['wave', 'wav'], ['aif', 'aiff'], ['snd', 'au'], ['oga', 'ogg'], ['m1a', 'mp3'], ['pcm', 'raw'],
]);

const HOME_OF = new Map<string, AudioContainer>([
  ['vorbis', 'ogg'],
  ['opus', 'opus'],
  ['mp3', 'mp3'],
]);

/** Extensions that promise another kind of file, so that WAV would be a surprise. */
const UNWRITTEN = new Set(
  `3gp aac ac3 alac amr ape avi avr dff dsf dts eac3 gsm htk iff ircam m4a m4b m4r mat mid midi mka mkv
  mov mp1 mp2 mp4 mpc nist ogv paf pvf sd2 sds sf sph spx tta voc vox weba webm wma wv wve xi`.split(
    /\s+/,
  ),
);

export interface ContainerChoice {
  container?: string;
  codec?: string;
}

function namedContainer(path: string, container?: string): AudioContainer | undefined {
  const names = `one of ${audioContainers.join(', ')}`;
  if (container !== undefined) {
    if (!CONTAINER_OF.has(container)) throw invalidArgument('container', names, container);
    return CONTAINER_OF.get(container);
  }
  const extension = extname(path).slice(1).toLowerCase();
  if (!UNWRITTEN.has(extension)) return CONTAINER_OF.get(extension);
  const message = `${path} cannot be written: .${extension} files are not supported. The extension or the container must be ${names}.`;
  throw new PipeWireError('ERR_UNSUPPORTED', message);
}

/** WAV if nothing tells. */
export async function fileTypeFor(path = '', choice: ContainerChoice): Promise<FileType> {
  const named = namedContainer(path, choice.container);
  const { codec } = choice;
  if (codec === undefined) return LOADERS[named ?? 'wav']();
  const home = HOME_OF.get(codec);
  if (!home) throw invalidArgument('codec', `one of ${[...HOME_OF.keys()].join(', ')}`, codec);
  if (!named || named === home || (named === 'ogg' && home === 'opus')) return LOADERS[home]();
  const message = `The codec ${codec} needs the container ${home}, but the container is ${named}.`;
  throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
}
