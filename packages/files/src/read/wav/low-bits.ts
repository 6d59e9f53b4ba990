// WAV wants a narrow sample at the top of its 4 bytes, but `arecord -f S24_LE` puts it at the bottom.
// Older releases then state 24 bits, and newer ones write the very header of S32_LE. So only the
// samples can tell, and we warn, because a true 32-bit file that stays below -48 dB looks the same.
import { bytesOf } from '../../formats/pcm.js';
import { samplesOf } from '../../formats/sample-arrays.js';
import type { Input } from '../../io/input.js';
import { rareCodec } from '../pcm-track.js';
import type { Block, Track } from '../track.js';

/** A file of up to 16 MiB is surveyed whole, and a longer one in evenly spread parts. */
const [SURVEY_PARTS, PART_BYTES] = [256, 1 << 16];
/** How much of a stream is held back while its samples are in doubt. */
const [DOUBT_SECONDS, MAX_DOUBT_BYTES] = [1, 1 << 22];
/** These bits are 0 in quiet 32-bit samples from a sound card or from PipeWire. */
const FINEST_BITS = 0x3f;
/** The sizes of nearly all samples in Cool Edit's floats, whose full scale is 2^23. */
const [SMALLEST_FLOAT, LARGEST_FLOAT] = [2 ** -16, 2 ** 24];

/** What the samples so far have in common. */
class Survey {
  usedBits = 0;
  #least = 0;
  #greatest = 0;
  #floats = true;

  constructor(readonly bits: number) {}

  add(bytes: Uint8Array): void {
    const samples = samplesOf(bytes, 'S32');
    for (const sample of samples) {
      this.usedBits |= sample;
      if (sample < this.#least) this.#least = sample;
      if (sample > this.#greatest) this.#greatest = sample;
    }
    this.#floats &&= new Float32Array(samples.buffer).every(
      (x) => x === 0 || (Math.abs(x) > SMALLEST_FLOAT && Math.abs(x) < LARGEST_FLOAT),
    );
  }

  /** Whether all fit in the low bits. Most drivers repeat the sign above those, and some leave zeros. */
  get fitsLow(): boolean {
    const half = 2 ** (this.bits - 1);
    return this.#least >= -half && this.#greatest < (this.#least < 0 ? half : 2 * half);
  }

  /** Integers at the top would leave their low byte 0. */
  get areFloats(): boolean {
    return this.#floats && (this.usedBits & 0xff) !== 0;
  }
}

/** For an S32 track whose header states `statedBits`. Raises the samples if they lie at the bottom. */
export async function withLowBitsRaised(
  input: Input,
  track: Track,
  statedBits: number,
): Promise<Track> {
  const survey = new Survey(statedBits > 16 && statedBits <= 24 ? statedBits : 24);
  const shift = 32 - survey.bits;
  const finding = `its samples use only the low ${survey.bits} of their 32 bits, as from arecord -f S24_LE`;
  const decibels = Math.round(20 * Math.log10(2 ** shift));
  let raising: boolean | undefined;

  function decide(evidence: number): void {
    if (statedBits === 24 && survey.areFloats)
      throw rareCodec(input, track.container, "Cool Edit's floats");
    raising = survey.fitsLow && evidence !== 0;
    if (raising) input.damaged(`${finding}, so they are raised by ${decibels} dB`);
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
    await surveyFile(input, 4 * track.frames! * track.format.channels, survey);
    decide(survey.usedBits);
    if (!raising) return track;
  }
  const { rate, channels } = track.format;
  const doubtBytes = Math.min(DOUBT_SECONDS * rate * channels * 4, MAX_DOUBT_BYTES);
  return {
    ...track,
    async *blocks(): AsyncGenerator<Block, void> {
      const held: Block[] = [];
      let heldBytes = 0;
      for await (const block of track.blocks()) {
        if (survey.fitsLow) survey.add(block.bytes);
        held.push(block);
        // Silence is the same either way, and need not wait.
        if (raising === undefined && survey.usedBits !== 0) {
          if (survey.fitsLow && (heldBytes += block.bytes.length) < doubtBytes) continue;
          // A quiet start is common, so a stream needs better evidence than a whole file.
          decide(survey.usedBits & FINEST_BITS);
        }
        for (const ready of held.splice(0)) yield raised(ready);
      }
      if (raising === undefined) decide(survey.usedBits);
      else if (!raising && survey.fitsLow)
        input.damaged(`${finding}, so they may have been ${decibels} dB too quiet`);
      for (const ready of held) yield raised(ready);
    },
  };
}

async function surveyFile(input: Input, length: number, survey: Survey): Promise<void> {
  const start = input.position;
  const stride = PART_BYTES * Math.ceil(length / (SURVEY_PARTS * PART_BYTES));
  for (let at = 0; at < length && survey.fitsLow; at += stride) {
    input.seek(start + at);
    survey.add(await input.need(Math.min(PART_BYTES, length - at), 'its samples'));
  }
  input.seek(start);
}
