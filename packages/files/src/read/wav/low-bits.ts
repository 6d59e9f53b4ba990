// WAV wants a narrow sample at the top of its 4 bytes, but `arecord -f S24_LE` puts it at the bottom.
// Most releases then state 24 bits. Some, such as 1.2.14, write the very header of S32_LE. There only
// the samples can tell, and we warn, because a true 32-bit sound below -48 dB can look the same.
import { bytesOf, frameBytes } from '../../formats/pcm.js';
import { samplesOf } from '../../formats/sample-arrays.js';
import type { Input } from '../../io/input.js';
import { rareCodec } from '../pcm-track.js';
import type { Block, Track } from '../track.js';
import { Survey } from './survey.js';

/** What a header tells of samples that take 4 bytes. */
export interface WideHeader {
  bits: number;
  /** Whether the header is like arecord's, with nothing but the least fmt chunk. */
  isBare: boolean;
}

/** A file of up to 16 MiB is surveyed whole, and a longer one in evenly spread parts. */
const [SURVEY_PARTS, PART_BYTES] = [256, 1 << 16];
/** How much of a stream is held back while its samples are in doubt. */
const [DOUBT_SECONDS, MAX_DOUBT_BYTES] = [1, 1 << 22];
/**
 * The low bits that a source of 24 to 16 bits leaves 0 in S24_LE. In S32_LE, PipeWire leaves 7, and
 * a source of fewer than 24 bits leaves more than 8.
 */
const S24_ZERO_BITS = [0, 1, 2, 3, 4, 5, 6, 8];
/** A lower peak would still be below -48 dB when raised. */
const LEAST_PEAK = 2 ** 15;
const FINDING = 'its samples use only the low 24 of their 32 bits, as from arecord -f S24_LE';

/** For an S32 track. Raises the samples if they lie at the bottom. */
export async function withLowBitsRaised(
  input: Input,
  track: Track,
  header: WideHeader,
): Promise<Track> {
  const isStated = header.bits > 16 && header.bits <= 24;
  if (!isStated && !header.isBare) return track;
  const survey = new Survey(isStated ? header.bits : 24, track.format.channels);
  const shift = 32 - survey.bits;
  const decibels = Math.round(20 * Math.log10(2 ** shift));
  let raising = false;

  /** Whether the samples so far use low bits that a sample of the stated width at the top would leave 0. */
  const surelyLow = (): boolean => isStated && survey.fitsLow && survey.zeroBits < shift;
  const mayBeLow = (): boolean =>
    surelyLow() || (header.isBare && survey.fitsLow && S24_ZERO_BITS.includes(survey.zeroBits));
  const seemsLow = (): boolean =>
    mayBeLow() && (isStated || (survey.hasSound && survey.peak >= LEAST_PEAK));

  function decide(): void {
    if (header.bits === 24 && survey.areFloats)
      throw rareCodec(input, track.container, "Cool Edit's floats");
    if (raising || !seemsLow()) return;
    raising = true;
    if (!isStated) input.damaged(`${FINDING}, so they are raised by ${decibels} dB`);
  }

  /** For when all samples have been seen. */
  function conclude(): void {
    decide();
    if (!raising && mayBeLow())
      input.damaged(`${FINDING}, so they may be ${decibels} dB too quiet`);
  }

  function raised({ bytes }: Block): Block {
    if (!raising) return { bytes };
    if (survey.fitsLow) return { bytes: bytesOf(samplesOf(bytes, 'S32').map((x) => x << shift)) };
    raising = false;
    input.damaged(
      `its samples use all 32 bits after all, so the earlier ones were ${decibels} dB too loud`,
    );
    return { bytes };
  }

  if (input.seekable) {
    await surveyFile(input, track, survey);
    conclude();
    if (!raising) return track;
  }
  const doubtBytes = Math.min(
    DOUBT_SECONDS * track.format.rate * frameBytes(track.format),
    MAX_DOUBT_BYTES,
  );
  return {
    ...track,
    async *blocks(): AsyncGenerator<Block, void> {
      const held: Block[] = [];
      let [heldBytes, startedQuietly] = [0, false];
      for await (const block of track.blocks()) {
        if (survey.fitsLow) survey.add(block.bytes);
        held.push(block);
        // A true 32-bit sound fits in the low bits as it sets in, so a raise waits for what follows.
        if (!raising && !surelyLow() && (startedQuietly ? seemsLow() : mayBeLow())) {
          if ((heldBytes += block.bytes.length) < doubtBytes) continue;
          startedQuietly = true;
        }
        decide();
        heldBytes = 0;
        for (const ready of held.splice(0)) yield raised(ready);
      }
      conclude();
      for (const ready of held) yield raised(ready);
    },
  };
}

async function surveyFile(input: Input, { format, frames }: Track, survey: Survey): Promise<void> {
  const [start, frame] = [input.position, frameBytes(format)];
  const [length, part] = [frames! * frame, PART_BYTES - (PART_BYTES % frame)];
  const stride = part * Math.ceil(length / (SURVEY_PARTS * part));
  for (let at = 0; at < length && survey.fitsLow; at += stride) {
    input.seek(start + at);
    survey.add(await input.need(Math.min(part, length - at), 'its samples'));
  }
  input.seek(start);
}
