// Microsoft's ADPCM, for one or two channels.
import { clamp16, type BlockCodec } from './block-codec.js';

/** Pairs of weights for the last two samples, in 256ths. A file can add pairs after these. */
const USUAL_WEIGHTS = [256, 0, 512, -256, 0, 0, 192, 64, 240, 0, 460, -208, 392, -232];
/** What each size of code multiplies the step by, in 256ths. */
const STEP_FACTORS = [230, 230, 230, 230, 307, 409, 512, 614, 768];
const MIN_STEP = 16;
/** For each channel: the number of its weights, its step, and its first two samples. */
const HEADER_BYTES = 7;

export function msAdpcm(channels: number, blockBytes: number, fileWeights: number[]): BlockCodec {
  const weights = [...USUAL_WEIGHTS, ...fileWeights.slice(USUAL_WEIGHTS.length)];
  const codesStart = HEADER_BYTES * channels;

  function decodeChannel(block: Buffer, samples: Int16Array, channel: number): boolean {
    const field = (nth: number): number =>
      block.readInt16LE(channels * (1 + 2 * nth) + 2 * channel);
    const valid = 2 * block[channel] + 1 < weights.length;
    const pair = valid ? 2 * block[channel] : 0;
    let [step, last, beforeLast] = [field(0), field(1), field(2)];
    samples[channel] = beforeLast;
    samples[channels + channel] = last;
    for (let n = channel; n + 2 * channels < samples.length; n += channels) {
      // A signed code of 4 bits. A byte's high half comes first.
      const code = (block[codesStart + (n >> 1)] << (n & 1 ? 28 : 24)) >> 28;
      const predicted = (last * weights[pair] + beforeLast * weights[pair + 1]) >> 8;
      beforeLast = last;
      samples[n + 2 * channels] = last = clamp16(predicted + code * step);
      // The step wraps at 16 bits, like the header's field.
      step = Math.max(MIN_STEP, ((STEP_FACTORS[Math.abs(code)] * step) << 8) >> 16);
    }
    return valid;
  }

  return {
    name: 'ms-adpcm',
    blockBytes,
    framesIn: (bytes) => (bytes < codesStart ? 0 : 2 + (2 * (bytes - codesStart)) / channels),
    createDecoder: () => (block, samples) => {
      let valid = true;
      for (let channel = 0; channel < channels; channel++)
        valid = decodeChannel(block, samples, channel) && valid;
      return valid;
    },
  };
}
