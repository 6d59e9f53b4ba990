// ALAC and AAC in CAF, whose packets only the table can tell apart.
import { shareThread } from '../../io/fair-share.js';
import type { Input } from '../../io/input.js';
import { mpeg4Coding } from '../mp4/description.js';
import { MAX_PACKET_BYTES, openCodec, refuseCodec, type PacketCodec } from '../packet-codec.js';
import { decodePacket, framesIn, silence, trimmed } from '../packets.js';
import type { Block, Track } from '../track.js';
import type { PacketTable } from './packet-table.js';

export interface Packets {
  codec: 'alac' | 'aac';
  cookie: Buffer;
  table: PacketTable;
  rate: number;
  packetFrames: number;
  /** In bytes; Infinity if unknown. */
  length: number;
}

const PACKETS_PER_TURN = 1 << 14;

export async function packetTrack(input: Input, packets: Packets): Promise<Track> {
  const { codec, table, length } = packets;
  const start = input.position;
  const { decoder, preRoll } = await openPackets(input, packets);
  const { format } = decoder;
  // HE-AAC can have twice the rate that the file states.
  const scale = Math.round(format.rate / packets.rate) || 1;
  const [packetFrames, priming] = [packets.packetFrames * scale, table.priming * scale];
  const frames = table.frames * scale || undefined;
  // ffmpeg counts a short last packet as a whole one.
  const isExact = table.remainder > 0;

  return {
    container: 'caf',
    codec,
    format,
    [isExact ? 'frames' : 'estimatedFrames']: frames,
    async *blocks(): AsyncGenerator<Block, void> {
      for (let size; (size = table.next());) {
        const { position } = input;
        if (size > MAX_PACKET_BYTES || table.offset > length)
          return input.cutShort(`its packet table goes wrong at byte ${position}`);
        const packet = await input.read(size);
        if (packet.length < size)
          return input.cutShort(`the packets from byte ${position} on are missing`);
        const block =
          decodePacket(input, decoder, packet, position) ?? silence(format, packetFrames);
        const first = (table.index - 1) * packetFrames - priming;
        yield trimmed(block, format, -first, frames ? frames - first : framesIn(block, format));
      }
      const unlisted = length - table.offset;
      if (unlisted > 1 && unlisted < Infinity)
        input.cutShort(`its packet table lacks the last ${unlisted} bytes of its audio`);
    },
    async seek(frame) {
      const wanted = Math.min(frame, frames ?? Infinity) + priming;
      // One packet early, so that a short last packet is never counted as a whole one.
      const goal = Math.floor((wanted - preRoll) / packetFrames) - 1;
      table.rewind();
      while (table.index < goal && table.next())
        if (table.index % PACKETS_PER_TURN === 0) await shareThread();
      input.seek(start + Math.min(table.offset, length, input.size!));
      await decoder.reset();
      return Math.max(0, table.index * packetFrames - priming);
    },
    close: () => decoder.close(),
  };
}

async function openPackets(input: Input, { codec, cookie, table }: Packets): Promise<PacketCodec> {
  const coding = codec === 'alac' ? { codec, config: cookie } : mpeg4Coding(cookie);
  if (typeof coding === 'string') throw refuseCodec(input, coding);
  const first = await input.peek(Math.min(table.next(), MAX_PACKET_BYTES));
  table.rewind();
  return openCodec(input, coding, first);
}
