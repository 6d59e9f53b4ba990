import type { Input } from '../io/input.js';
import { skipId3 } from './id3.js';
import type { Track } from './track.js';

type Reader = { read(input: Input): Promise<Track> };

/** Each reader starts at its container's first byte. */
const READERS: [start: RegExp, load: () => Promise<Reader>][] = [
  [/^(RIFF|RF64|BW64).{4}WAVE/s, () => import('./wav.js')],
  [/^FORM.{4}AIF[FC]/s, () => import('./aiff.js')],
  [/^(\.snd|dns\.)/, () => import('./au.js')],
];

/** Some of these can hold MP3 frames among other data. */
const OTHER_FORMATS: [start: RegExp, problem: string][] = [
  [/^$/, 'is empty'],
  [/^MThd/, 'is a MIDI file, which pwts midiplay plays'],
];

/** Tells the format by the content, and loads only its decoder. */
export async function openTrack(input: Input): Promise<Track> {
  await skipId3(input);
  const start = await input.peekText(16);
  for (const [magic, load] of READERS) if (magic.test(start)) return (await load()).read(input);
  for (const [magic, problem] of OTHER_FORMATS) if (magic.test(start)) throw input.error(problem);
  const track = await (await import('./mpeg/track.js')).findTrack(input);
  if (track) return track;
  throw input.error('is in no sound format that is known');
}
