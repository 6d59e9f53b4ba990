import type { Input } from './input.js';
import { findFrames, skipId3 } from './mp3-frames.js';
import type { AudioSource } from './pcm.js';

type Reader = { read(input: Input): Promise<AudioSource> };

const READERS: [start: RegExp, load: () => Promise<Reader>][] = [
  [/^(RIFF|RF64|BW64).{4}WAVE/s, () => import('./read-wav.js')],
  [/^FORM.{4}AIF[FC]/s, () => import('./read-aiff.js')],
  [/^(\.snd|dns\.)/, () => import('./read-au.js')],
  [/^fLaC/, () => import('./read-flac.js')],
  [/^OggS/, () => import('./read-ogg.js')],
];

/** Some of these can hold MP3 frames among other data. */
const OTHER_FORMATS: [start: RegExp, problem: string][] = [
  [/^$/, 'is empty'],
  [/^MThd/, 'is a MIDI file, which pwts midiplay plays'],
  [/^.{4}ftyp/s, 'is an MP4 file, which cannot be played'],
  [/^.E\xdf\xa3/s, 'is a Matroska or WebM file, which cannot be played'],
  [/^RIFF.{4}AVI /s, 'is an AVI file, which cannot be played'],
];

/** Tells the format by the content, and loads only its decoder. */
export async function readAudio(input: Input): Promise<AudioSource> {
  await skipId3(input);
  const start = await input.peekText(12);
  for (const [magic, load] of READERS) if (magic.test(start)) return (await load()).read(input);
  for (const [magic, problem] of OTHER_FORMATS) if (magic.test(start)) throw input.error(problem);
  if (await findFrames(input)) return (await import('./read-mp3.js')).read(input);
  throw input.error(
    'is not WAV, AIFF, AU, FLAC, Ogg Vorbis, Opus or MP3. For bare samples, add --raw',
  );
}
