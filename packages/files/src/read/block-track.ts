import type { BlockCodec } from '../codecs/block-codec.js';
import { bytesOf, type PcmFormat } from '../formats/pcm.js';
import type { Input } from '../io/input.js';
import { checkEnd } from './pcm-track.js';
import type { Block, Track } from './track.js';

/** What a container says about its coded blocks. */
export interface BlockData {
  container: string;
  layout: Omit<PcmFormat, 'format'>;
  /** In bytes; Infinity if unknown. */
  length: number;
  /** The frames without the last block's padding. Writers often get this wrong. */
  statedFrames?: number;
}

const SAMPLES_AT_ONCE = 8192;
const BLOCKS_PER_SCAN = 1000;

/** The blocks from the input's position on, as 16-bit samples. */
export function blockTrack(input: Input, codec: BlockCodec, data: BlockData): Track {
  const { container, layout, length, statedFrames = 0 } = data;
  const { blockBytes } = codec;
  const blockFrames = codec.framesIn(blockBytes);
  if (blockFrames === 0) throw input.error(`has blocks of ${blockBytes} bytes, which is too few`);
  const framesIn = (bytes: number): number =>
    Math.floor(bytes / blockBytes) * blockFrames + codec.framesIn(bytes % blockBytes || 0);

  const start = input.position;
  const end = start + length;
  const padding = framesIn(length) - statedFrames;
  const isSane = statedFrames > 0 && padding >= 0 && padding <= blockFrames;
  const limit = isSane ? statedFrames : Infinity;
  const present = Math.max(0, Math.min(length, (input.size ?? Infinity) - start));
  const frames = Math.min(limit, framesIn(present));
  const bytesAtOnce = blockBytes * Math.ceil(SAMPLES_AT_ONCE / (blockFrames * layout.channels));
  let decode = codec.createDecoder();

  function decodeAll(bytes: Buffer, position: number): Int16Array {
    const samples = new Int16Array(framesIn(bytes.length) * layout.channels);
    const blockSamples = blockFrames * layout.channels;
    for (let from = 0, to = 0; to < samples.length; from += blockBytes, to += blockSamples) {
      if (!decode(bytes.subarray(from, from + blockBytes), samples.subarray(to, to + blockSamples)))
        input.damaged(`the block at byte ${position + from} has an invalid header`);
    }
    return samples;
  }

  /** The block to decode from, `earliest` or later, so that the samples are right from block `goal` on. */
  async function warmUpStart(goal: number, earliest: number): Promise<number> {
    const { memory } = codec;
    if (memory?.blocks === Infinity) return earliest;
    let first = goal;
    for (let left = memory?.blocks ?? 0; left > 0 && first > earliest;) {
      const count = Math.min(first - earliest, BLOCKS_PER_SCAN);
      input.seek(start + (first - count) * blockBytes);
      const bytes = await input.read(count * blockBytes);
      for (let i = count - 1; i >= 0 && left > 0; i--, first--)
        if (memory!.fades(bytes.subarray(i * blockBytes))) left--;
    }
    return first;
  }

  return {
    container,
    codec: codec.name,
    format: { format: 'S16', ...layout },
    frames: frames === Infinity ? undefined : frames,
    async *blocks(): AsyncGenerator<Block, void> {
      let stray = 0;
      while (input.position < end) {
        const { position } = input;
        const most = Math.min(bytesAtOnce, end - position);
        const bytes = await input.readSome(most, Math.min(blockBytes, most));
        if (bytes.length === 0) break;
        stray = bytes.length % blockBytes;
        const wanted = Math.max(0, limit - framesIn(position - start)) * layout.channels;
        yield { bytes: bytesOf(decodeAll(bytes, position).subarray(0, wanted)) };
      }
      checkEnd(input, end, stray);
    },
    async seek(wanted) {
      const goal = Math.floor(Math.min(wanted, frames) / blockFrames);
      const current = (input.position - start) / blockBytes;
      // The decoder can go on from where it is, if that is no further from the goal than a new one.
      const canGoOn = Number.isInteger(current) && current <= goal;
      const first = await warmUpStart(goal, canGoOn ? current : 0);
      if (first !== current) decode = codec.createDecoder();
      input.seek(start + first * blockBytes);
      return first * blockFrames;
    },
  };
}
