import type { PacketDecoder } from '../../codecs/packet-decoder.js';
import type { Input } from '../../io/input.js';
import { canFill, decodePacket, framesIn, silence, silences, trimmed } from '../packets.js';
import type { Block, Track } from '../track.js';
import { Chain } from './chain.js';
import { openLaterLink, openLink, type OpenLink } from './link.js';
import { findTime, timelineAt } from './seeking.js';
import type { Run } from './timeline.js';

export async function read(input: Input): Promise<Track> {
  const start = input.position;
  const chain = input.seekable ? await Chain.measure(input) : undefined;
  if (chain) input.seek(start);
  const first = await openLink(input, input);
  if (!first) throw input.error('lacks the first Ogg page of its stream, which has the headers');
  const { codec, format } = first.link.mapping;
  let decoder = await first.link.mapping.openDecoder();
  let [current, from] = [first, first.link.start];

  async function changeTo(next: OpenLink, time: number): Promise<void> {
    if (next.link.offset === current.link.offset) await decoder.reset();
    else {
      decoder.close();
      decoder = await next.link.mapping.openDecoder();
    }
    [current, from] = [next, time];
  }

  return {
    container: 'ogg',
    codec,
    format,
    frames: chain?.frames,
    async *blocks() {
      for (;;) {
        yield* linkBlocks(input, current, decoder, from);
        const next = await openLaterLink(input, input);
        if (!next) return;
        await changeTo(next, next.link.start);
      }
    },
    async seek(goal) {
      const { link, risingTo, time, frame } = chain!.locate(goal);
      const offset = await findTime(input, link, risingTo, time);
      if (offset === undefined) {
        input.seek(link.offset);
        await changeTo((await openLink(input, input))!, time);
      } else {
        const timeline = timelineAt(input, link, offset, input);
        await changeTo({ link, timeline, run: await timeline.next() }, time);
      }
      return frame;
    },
    close: () => decoder.close(),
  };
}

/** Decodes the rest of a link, and gives its frames from the time `from` on. */
async function* linkBlocks(
  input: Input,
  { run, timeline }: OpenLink,
  decoder: PacketDecoder,
  from: number,
): AsyncGenerator<Block, void> {
  const { format } = decoder;
  // The link's first pages may be lost.
  if (run) yield* silences(format, run.start - from);
  for (; run; run = await timeline.next()) {
    if (run.afterLoss) await decoder.reset();
    else if (run.gap > 0) input.damaged(`${run.gap} frames are missing at byte ${run.page.offset}`);
    if (canFill(run.gap, format.rate)) yield* silences(format, Math.min(run.gap, run.start - from));
    yield* runBlocks(input, run, decoder, from);
  }
}

function* runBlocks(
  input: Input,
  { page, packets, counts, start, end }: Run,
  decoder: PacketDecoder,
  from: number,
): Generator<Block, void> {
  const { format } = decoder;
  let time = start;
  for (const [i, packet] of packets.entries()) {
    const block = decodePacket(input, decoder, packet, page.offset) ?? silence(format, counts[i]);
    const { bytes } = trimmed(block, format, from - time, page.last ? end - time : Infinity);
    time += framesIn(block, format);
    yield { bytes, format: block.format ?? format };
  }
}
