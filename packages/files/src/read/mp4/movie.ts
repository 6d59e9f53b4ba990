// Finds the moov box, and in it the track to read.
import type { Input } from '../../io/input.js';
import { refuseCodec, type Coding } from '../packet-codec.js';
import { all, find, isSound, readBox, readHeader, type Box } from './boxes.js';
import { codingOf } from './description.js';
import { timescaleOf } from './window.js';

export interface Movie {
  moov: Box;
  moovEnd: number;
  trak: Box;
  trackId: number;
  coding: Coding;
  timescale: number;
}

const IMAGE = /^.{4}ftyp(hei[cxms]|mif1|avif|crx )/s;
const IS_ENABLED = 1;

/** Takes the first enabled sound track whose codec is read. */
export async function readMovie(input: Input): Promise<Movie> {
  if (IMAGE.test(await input.peekText(12)))
    throw input.unsupported('is an image, and no sound file');
  let header;
  while ((header = await readHeader(input)) && header.type !== 'moov') {
    if (header.type === 'mdat') await input.makeSeekable();
    await input.skip(header.end - input.position);
  }
  if (!header)
    throw input.error('has no index (moov box), so it is cut short or was never finished');
  const moov = await readBox(input, header);
  const cut = input.position < header.end && (await input.peek(1)).length === 0;

  const enabled = (trak: Box): number => (find(trak, 'tkhd')?.body[3] ?? 0) & IS_ENABLED;
  const sounds = all(moov, 'trak').filter((trak) => isSound(find(trak, 'mdia')));
  let other: string | undefined;
  for (const trak of sounds.sort((a, b) => enabled(b) - enabled(a))) {
    const [tkhd, stbl] = [find(trak, 'tkhd')?.body, find(trak, 'mdia/minf/stbl')];
    const [stsd, timescale] = [find(stbl, 'stsd')?.body, timescaleOf(find(trak, 'mdia/mdhd'))];
    const complete = find(stbl, 'stsz') && (find(stbl, 'stco') ?? find(stbl, 'co64'));
    if (find(stbl, 'stz2')) other ??= 'a compact table of sizes (stz2)';
    if (!tkhd || !stsd || !timescale || !(complete ?? find(moov, 'mvex'))) continue;
    const coding = codingOf(stsd, timescale);
    if (typeof coding === 'string') {
      other ??= coding;
      continue;
    }
    if (stsd.readUInt32BE(4) > 1)
      input.warn(
        'ERR_UNSUPPORTED',
        'has several descriptions of its audio, and only the first is used',
      );
    const trackId = tkhd.readUInt32BE(tkhd[0] === 1 ? 20 : 12);
    return { moov, moovEnd: header.end, trak, trackId, coding, timescale };
  }
  if (other) throw refuseCodec(input, other);
  if (cut) throw input.error('is cut short in its index (moov box)');
  throw input.error(
    sounds.length > 0 ? 'has an audio track without its tables' : 'has no audio track',
  );
}
