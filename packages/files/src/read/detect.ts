import type { Input } from '../io/input.js';
import { skipId3 } from './id3.js';
import type { Track } from './track.js';

type Reader = { read(input: Input): Promise<Track> };

/** Each reader starts at its container's first byte. */
const READERS: [start: RegExp, load: () => Promise<Reader>][] = [
  [/^(RIF[FX]|RF64|BW64).{4}WAVE/s, () => import('./wav/wav.js')],
  [/^riff\x2e\x91\xcf/, () => import('./wav/w64.js')],
  [/^caff.{4}desc/s, () => import('./caf/caf.js')],
  [/^FORM.{4}AIF[FC]/s, () => import('./aiff.js')],
  [/^(\.snd|dns\.|\.sd\0|\0ds\.)/, () => import('./au.js')],
  [/^fLaC/, () => import('./flac/track.js')],
  [/^OggS/, () => import('./ogg/track.js')],
  [/^(.{4}(ftyp|moov|mdat)|\0\0..(wide|free|skip))/s, () => import('./mp4/track.js')],
  [/^.\x45\xdf\xa3/, () => import('./matroska/track.js')],
];

/** Tells the format by the content, and loads only its decoder. */
export async function openTrack(input: Input): Promise<Track> {
  await skipId3(input);
  const start = await input.peekText(16);
  const tagged = input.position > 0;
  if (start === '' && !tagged) throw input.error('is empty');
  for (const [magic, load] of READERS) if (magic.test(start)) return (await load()).read(input);
  // Some of these can hold MP3 frames among other data.
  await (await import('./other-formats.js')).refuseOtherFormat(input);
  const late = await (await import('./late-start.js')).lateStart(input);
  if (late === 'flac') return (await import('./flac/track.js')).read(input);
  if (late === 'ogg') return (await import('./ogg/track.js')).read(input);
  const track = await (await import('./mpeg/track.js')).findTrack(input);
  if (track) return track;
  throw input.error(
    tagged ? 'has an ID3 tag, but no audio' : 'is in no sound format that is known',
  );
}
