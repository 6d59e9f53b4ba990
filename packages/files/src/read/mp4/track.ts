import { frameBytes } from '../../formats/pcm.js';
import type { Input } from '../../io/input.js';
import { MAX_PACKET_BYTES, openCodec } from '../packet-codec.js';
import { decodePacket, silence, silences, trimmed } from '../packets.js';
import type { Block, Track } from '../track.js';
import { find, timeAt } from './boxes.js';
import { Clock } from './clock.js';
import { Fragments } from './fragments.js';
import { readMovie } from './movie.js';
import { batchesOf, type Batch } from './packet-list.js';
import { PacketTables, type Packet } from './tables.js';
import { Timeline } from './timeline.js';
import { timescaleOf, windowOf } from './window.js';

export async function read(input: Input): Promise<Track> {
  try {
    return await openTrack(input);
  } catch (error) {
    throw error instanceof RangeError
      ? input.error('has a box that is shorter than its fields')
      : error;
  }
}

async function openTrack(input: Input): Promise<Track> {
  const origin = input.position;
  const { moov, moovEnd, trak, trackId, coding, timescale } = await readMovie(input);
  const pcmBytes = coding.codec === 'pcm' ? frameBytes(coding.format) : undefined;
  const tables = new PacketTables(find(trak, 'mdia/minf/stbl'), pcmBytes);
  const mvex = find(moov, 'mvex');
  const fragments = mvex && new Fragments(input, origin, trackId, mvex);
  // The tables can list a first part of a fragmented track.
  const data = tables.count > 0 ? await fragments?.dataAfter(moovEnd) : undefined;
  const source = { tables, fragments, fragmentsStart: data?.end ?? moovEnd };

  /** Gives fewer bytes at the end of the file, and nothing for a packet that cannot be right. */
  async function peekPacket({ offset, size }: Packet): Promise<Buffer | undefined> {
    const position = origin + offset;
    if (size > MAX_PACKET_BYTES || position < (input.seekable ? origin : input.position)) return;
    if (input.seekable) input.seek(Math.min(position, input.size!));
    else await input.skip(position - input.position);
    return input.peek(size);
  }

  const batches = batchesOf(source);
  let first: Batch | void;
  while ((first = (await batches.next()).value) && first.packets.length === 0 && !first.damage);
  const firstPacket = first?.packets[0];
  const firstBytes = firstPacket && (await peekPacket(firstPacket));
  const codec = await openCodec(input, coding, firstBytes);
  const { decoder } = codec;
  const { format } = decoder;
  const clock = new Clock(codec, timescale, coding.codec === 'pcm', firstBytes);
  const timeline = new Timeline(input, source, clock, batches, first ?? undefined);
  const { start, end, roughEnd } = await windowOf(input, moov, trak, tables, clock, codec).catch(
    (error: unknown) => {
      decoder.close();
      throw error;
    },
  );

  function estimate(): number | undefined {
    if (roughEnd !== undefined) return Math.max(0, roughEnd - start);
    const mehd = find(mvex, 'mehd')?.body;
    const stated = mehd && (timeAt(mehd, 4) * format.rate) / timescaleOf(find(moov, 'mvhd'));
    if (stated && stated < Infinity) return stated;
    const last = first?.packets.at(-1);
    if (!input.seekable || !last) return undefined;
    const frames = first!.packets.reduce((sum, packet) => sum + clock.framesOf(packet), 0);
    const from = first!.position ?? origin + firstPacket!.offset;
    return (frames * (input.size! - from)) / Math.max(1, origin + last.offset + last.size - from);
  }

  return {
    container: 'mp4',
    codec: codec.name,
    format,
    ...(end < Infinity ? { frames: end - start } : { estimatedFrames: estimate() }),
    async *blocks(): AsyncGenerator<Block, void> {
      while (
        timeline.frame < end &&
        (timeline.packet || timeline.damage || (await timeline.load()))
      ) {
        const { packet, frame, damage } = timeline;
        if (damage) {
          timeline.damage = undefined;
          input.damaged(`a fragment is missing at byte ${damage.position}`);
          yield* silences(format, Math.min(damage.frames, frame - start));
        }
        if (!packet) continue;
        const bytes = await peekPacket(packet);
        if (bytes && bytes.length < packet.size) {
          // What is there of a packet of PCM can be played.
          if (pcmBytes) yield trimmed(decoder.decode(bytes), format, start - frame, end - frame);
          const missing = end < Infinity ? `${end - Math.max(frame, start)} samples` : 'packets';
          return input.cutShort(`${missing} of its audio are missing`);
        }
        const frames = clock.framesOf(packet, bytes);
        timeline.advance(frames);
        // An edit can start hours into the track.
        if (frame + frames + codec.preRoll < start) continue;
        if (!bytes) input.damaged(`the packet at byte ${packet.offset} is out of bounds`);
        const decoded = bytes && decodePacket(input, decoder, bytes, origin + packet.offset);
        if (!decoded && coding.codec === 'mpeg') await decoder.reset();
        const block = decoded ?? silence(format, frames);
        yield trimmed(block, format, start - frame, end - frame);
      }
      if (timeline.frame < end && tables.incomplete)
        input.cutShort('its tables lack some of the packets that they announce');
    },
    async seek(frame: number): Promise<number> {
      await timeline.seek(Math.min(start + frame, end) - codec.preRoll, peekPacket);
      await decoder.reset();
      const lost = timeline.damage?.frames ?? 0;
      return Math.max(0, Math.min(timeline.frame - lost, end) - start);
    },
    close: () => decoder.close(),
  };
}
