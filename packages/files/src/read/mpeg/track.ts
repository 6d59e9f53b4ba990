// MPEG audio and ADTS. The frames are found by our own code, since the libraries that parse them
// know neither the free format nor seeking, and tell nothing of damage.
import type { FrameHeader } from '../../codecs/mpeg-header.js';
import type { PacketDecoder } from '../../codecs/packet-decoder.js';
import type { Input } from '../../io/input.js';
import { decodePacket, framesIn, silence, trimmed } from '../packets.js';
import type { Block, Track } from '../track.js';
import { FrameWalk, type Place } from './frames.js';
import { estimateLength } from './length.js';
import { findFrames } from './sync.js';

/** After a tag, which may state too small a size and so leave a picture before the frames. */
const LONG_SEARCH = { junk: 1 << 22, padding: 1 << 24 };
const SHORT_SEARCH = { ...LONG_SEARCH, junk: 1 << 16 };
/** Marks lie about two seconds apart. */
const MARK_SAMPLES = 1 << 16;
/** The bit reservoir reaches back over 255 frames of 24 bytes at most. */
const PRIMING_BYTES = 8192;

interface Framing {
  container: string;
  /** The size of the frames in bytes, or Infinity. */
  length: number;
}

/** The frames that a container holds from the input's position on. */
export async function mpegTrack(input: Input, framing: Framing): Promise<Track> {
  const track = await findTrack(input, framing);
  if (!track) throw input.error('has no MPEG audio frames');
  return track;
}

/** Gives nothing if the bytes are not MPEG audio or ADTS. */
export async function findTrack(input: Input, framing?: Framing): Promise<Track | undefined> {
  const start = input.position;
  const end = start + (framing?.length ?? Infinity);
  const announced = start > 0;
  const limits = announced ? LONG_SEARCH : SHORT_SEARCH;
  const { header, junk } = await findFrames(input, { end, announced, limits });
  if (!header) return undefined;
  if (junk) input.damaged(`its first frame is at byte ${input.position}, and not at ${start}`);
  const first = await input.peek(header.bytes);
  const length = await estimateLength(input, end, header);
  const decoder = await openDecoder(header, first);
  const { format } = decoder;
  /** 2 for HE-AAC. */
  const scale = format.rate / header.rate;
  const walk = new FrameWalk(input, end, header);
  /** Places to start from. They are noted only for a seek, and end where the rate changes. */
  const marks: Place[] = [{ ...walk.place }];

  async function markUpTo(goal: number): Promise<void> {
    walk.goTo(marks.at(-1)!);
    walk.quiet = true;
    while (walk.place.played < goal && (await walk.next())) {
      if (walk.place.last.rate !== header!.rate) break;
      if (walk.place.played >= marks.at(-1)!.played + MARK_SAMPLES) marks.push({ ...walk.place });
    }
    walk.quiet = false;
  }

  return {
    container: framing?.container ?? (header.codec === 'aac' ? 'adts' : 'mpeg'),
    codec: header.codec,
    format,
    [length?.exact ? 'frames' : 'estimatedFrames']: length && Math.round(length.samples * scale),
    async *blocks(): AsyncGenerator<Block, void> {
      let current = format;
      for (let frames; (frames = await walk.next());) {
        for (const { header, position, bytes, restarts, start, end } of frames) {
          // AAC has no bit reservoir, and a new decoder would forget the layout of the channels.
          if (restarts && header.codec !== 'aac') await decoder.reset();
          const decoded = bytes && decodePacket(input, decoder, bytes, position);
          if (decoded) current = decoded.format ?? format;
          else if (header.codec !== 'aac') await decoder.reset();
          const block = decoded ?? silence(current, Math.round(header.samples * scale));
          const stretch = framesIn(block, format) / header.samples;
          yield end - start === header.samples
            ? block
            : trimmed(block, format, start * stretch, end * stretch);
        }
      }
    },
    async seek(frame: number): Promise<number> {
      const goal = frame / scale;
      await markUpTo(goal);
      const reached = marks.findLast(({ played }) => played <= goal)!;
      const from = marks.findLast(({ position }) => position + PRIMING_BYTES <= reached.position);
      walk.goTo(from ?? marks[0]);
      await decoder.reset();
      // Only the first frame of AAC may describe the channels.
      if (walk.place.played > 0 && header.codec === 'aac')
        decodePacket(input, decoder, first, start);
      return walk.place.played * scale;
    },
    close: () => decoder.close(),
  };
}

async function openDecoder(header: FrameHeader, first: Buffer): Promise<PacketDecoder> {
  if (header.codec !== 'aac') return (await import('../../codecs/mpeg.js')).mpegDecoder(first);
  const decoder = await (await import('../../codecs/aac.js')).aacDecoder(new Uint8Array(), first);
  // The first frame is damaged.
  const { rate, channels } = header;
  if (!decoder.format.rate) decoder.format = { format: 'F32', rate, channels };
  return decoder;
}
