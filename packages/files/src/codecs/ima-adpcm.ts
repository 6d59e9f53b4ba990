// IMA's ADPCM of 4 bits, in the blocks of WAV and in those of Apple.
import { clamp16, type BlockCodec } from './block-codec.js';

// prettier-ignore
const STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73,
  80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494,
  544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499,
  2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442, 11487,
  12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
const LAST_STEP = STEPS.length - 1;
const INDEX_CHANGES = [-1, -1, -1, -1, 2, 4, 6, 8];

class Channel {
  sample = 0;
  stepIndex = 0;

  /** Returns whether the step index is valid. */
  restart(sample: number, stepIndex: number): boolean {
    this.sample = sample;
    this.stepIndex = Math.min(stepIndex, LAST_STEP);
    return stepIndex <= LAST_STEP;
  }

  /** Decodes the `nth` code from `start` on. A byte's low half comes first. */
  next(block: Buffer, start: number, nth: number): number {
    const code = block[start + (nth >> 1)] >> (4 * (nth & 1));
    const step = STEPS[this.stepIndex];
    const change =
      (code & 4 ? step : 0) + (code & 2 ? step >> 1 : 0) + (code & 1 ? step >> 2 : 0) + (step >> 3);
    this.stepIndex = Math.max(0, Math.min(this.stepIndex + INDEX_CHANGES[code & 7], LAST_STEP));
    return (this.sample = clamp16(this.sample + (code & 8 ? -change : change)));
  }
}

const [WORD_BYTES, WORD_CODES] = [4, 8];

/** The channels take turns with words of 4 bytes. Each one's first word has a sample and a step index. */
export function wavImaAdpcm(channels: number, blockBytes: number): BlockCodec {
  const row = WORD_BYTES * channels;
  return {
    name: 'ima-adpcm',
    blockBytes,
    framesIn(bytes) {
      if (bytes < row) return 0;
      const rows = channels === 1 ? bytes / row : Math.floor(bytes / row);
      return 1 + (rows - 1) * WORD_CODES;
    },
    createDecoder: () => (block, samples) => {
      const state = new Channel();
      let valid = true;
      for (let channel = 0; channel < channels; channel++) {
        const first = channel * WORD_BYTES;
        valid = state.restart(block.readInt16LE(first), block[first + 2]) && valid;
        samples[channel] = state.sample;
        for (let n = 0, at = channels + channel; at < samples.length; n++, at += channels)
          samples[at] = state.next(block, first + row * (1 + (n >> 3)), n % WORD_CODES);
      }
      return valid;
    },
  };
}

const [PACKET_BYTES, PACKET_FRAMES] = [34, 64];
const INDEX_BITS = 0x7f;

/** Apple's ima4. Each channel has a packet, whose header has a sample's top 9 bits and a step index. */
export function appleImaAdpcm(channels: number): BlockCodec {
  const blockBytes = PACKET_BYTES * channels;
  return {
    name: 'ima-adpcm',
    blockBytes,
    framesIn: (bytes) => (bytes < blockBytes ? 0 : PACKET_FRAMES),
    // The sample's low bits are handed on from packet to packet.
    memory: { fades: () => false, blocks: Infinity },
    createDecoder() {
      const states = Array.from({ length: channels }, () => new Channel());
      return (block, samples) => {
        let valid = true;
        states.forEach((state, channel) => {
          const start = channel * PACKET_BYTES;
          const header = block.readInt16BE(start);
          const [rough, stepIndex] = [header & ~INDEX_BITS, header & INDEX_BITS];
          if (stepIndex !== state.stepIndex || Math.abs(rough - state.sample) > INDEX_BITS)
            valid = state.restart(rough, stepIndex) && valid;
          for (let n = 0; n < PACKET_FRAMES; n++)
            samples[n * channels + channel] = state.next(block, start + 2, n);
        });
        return valid;
      };
    },
  };
}
