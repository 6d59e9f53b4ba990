// Timestamps are rounded to milliseconds, so an exact seek counts the frames of the packets instead.
import type { Input } from '../../io/input.js';
import { openCodec, type PacketCodec } from '../packet-codec.js';
import { canFill, decodePacket, MIN_GAP_SECONDS, silence, silences, trimmed } from '../packets.js';
import type { Block, Track } from '../track.js';
import { ClusterWalk, type ClusterPlace, type MatroskaBlock } from './clusters.js';
import { readHead } from './head.js';

/** How far the packets have been counted. */
interface Count {
  /** With the frames at the start that are not played. */
  frame: number;
  /** The timestamp that the next block should have. */
  time?: number;
  before?: Buffer;
}

interface Counted {
  /** Whether time is lost before the packets, and the frames of silence that stand in for it. */
  jumps: boolean;
  gap: number;
  packets: { bytes: Buffer; frame: number; frames: number; kept: number }[];
}

const MARK_SECONDS = 5;
/** Without a stated duration, the bit rate is taken from this many bytes. */
const SAMPLED_BYTES = 1 << 20;

export async function read(input: Input): Promise<Track> {
  const head = await readHead(input);
  const walk = new ClusterWalk(input, head);
  const start = { ...walk.place };
  let pending: MatroskaBlock[] | undefined;
  while ((pending = await walk.next())?.length === 0);
  const codec = await openCodec(input, head.coding, pending?.[0].packets[0]);
  const { decoder } = codec;
  const { format } = decoder;
  const { rate } = format;
  // The first packet of Vorbis, which the delay stands for, gives no samples.
  const lead = codec.name === 'vorbis' ? 0 : (codec.preSkip ?? Math.round(head.delay * rate));
  const isMpeg = head.coding.codec === 'mpeg';
  let count: Count = { frame: 0 };
  let ended = !pending;
  /** Places to start from. They are noted only for a seek. */
  const marks: { place: ClusterPlace; count: Count }[] = [{ place: start, count: { ...count } }];

  /** Counts on from the last mark while `more` says so. */
  async function scan(more: (count: Count) => boolean): Promise<Count> {
    const reached = { ...marks.at(-1)!.count };
    walk.goTo(marks.at(-1)!.place);
    walk.quiet = true;
    for (let blocks; more(reached) && (blocks = await walk.next());) {
      for (const block of blocks) countBlock(codec, reached, block);
      if (reached.frame < marks.at(-1)!.count.frame + MARK_SECONDS * rate) continue;
      // The first byte is all that is needed of the packet, whose memory is part of a large chunk.
      const before = reached.before && Buffer.alloc(1, reached.before[0]);
      marks.push({ place: { ...walk.place }, count: { ...reached, before } });
    }
    walk.quiet = false;
    return reached;
  }

  async function estimate(): Promise<number | undefined> {
    if (head.duration || !input.seekable) return head.duration && head.duration * rate;
    const resume = { ...walk.place };
    const { frame } = await scan(() => input.position < start.position + SAMPLED_BYTES);
    const share = (input.position - start.position) / (input.size! - start.position);
    walk.goTo(resume);
    return Math.max(0, frame / (share || 1) - lead);
  }

  return {
    container: head.container,
    codec: codec.name,
    format,
    estimatedFrames: await estimate().catch((error: unknown) => {
      decoder.close();
      throw error;
    }),
    async *blocks(): AsyncGenerator<Block, void> {
      for (let blocks; !ended && (blocks = pending ?? (await walk.next()));) {
        pending = undefined;
        for (const block of blocks) {
          const { jumps, gap, packets } = countBlock(codec, count, block);
          if (jumps && !block.afterDamage)
            input.damaged(`it has no audio for a while before ${block.time.toFixed(3)} s`);
          yield* silences(format, Math.min(gap, packets[0].frame - lead));
          if (block.afterDamage && isMpeg) await decoder.reset();
          for (const { bytes, frame, frames, kept } of packets) {
            const decoded = decodePacket(input, decoder, bytes, block.position);
            if (!decoded && isMpeg) await decoder.reset();
            // After a seek, the first packet of Vorbis is counted, but gives no samples.
            const samples = decoded?.bytes.length ? decoded : silence(format, frames);
            yield trimmed(samples, format, lead - frame, kept < frames ? kept : Infinity);
          }
        }
      }
    },
    async seek(frame: number): Promise<number> {
      const goal = lead + frame - codec.preRoll;
      await scan((reached) => reached.frame < goal);
      const mark = marks.findLast((mark) => mark.count.frame <= goal) ?? marks[0];
      walk.goTo(mark.place);
      [count, pending, ended] = [{ ...mark.count }, undefined, false];
      await decoder.reset();
      return Math.max(0, count.frame - lead);
    },
    close: () => decoder.close(),
  };
}

/** Playing and seeking both go through this, so they count alike. */
function countBlock(codec: PacketCodec, count: Count, block: MatroskaBlock): Counted {
  const { rate } = codec.decoder.format;
  const jump = block.time - (count.time ?? block.time);
  const jumps = jump > (block.afterDamage ? 0 : MIN_GAP_SECONDS);
  // Whole packets are lost, so their size corrects the rounding of the timestamps.
  const step = codec.packetFrames ?? (codec.name === 'opus' ? rate / 400 : 1);
  const lost = step * Math.round((jump * rate) / step);
  const gap = jumps && canFill(lost, rate) ? lost : 0;
  count.frame += gap;
  count.time = block.time;
  const packets = block.packets.map((bytes, index) => {
    const [frame, frames] = [count.frame, codec.framesOf(bytes, count.before)];
    const padding = index === block.packets.length - 1 ? Math.round(block.padding * rate) : 0;
    const kept = Math.max(0, frames - padding);
    count.before = bytes;
    count.frame += kept;
    count.time! += frames / rate;
    return { bytes, frame, frames, kept };
  });
  return { jumps, gap, packets };
}
