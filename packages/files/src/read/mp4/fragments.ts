// A fragmented file lists its packets bit by bit, in a moof box before each mdat box.
import type { Input } from '../../io/input.js';
import {
  all,
  find,
  readBox,
  readHeader,
  timeAt,
  uint64At,
  type Box,
  type BoxHeader,
} from './boxes.js';
import type { Packet } from './tables.js';

/** Packets that follow each other in time. */
export interface Run {
  packets: Iterable<Packet>;
  /** Where the fragment starts in the file. */
  position?: number;
  /** The position of damage before the run. */
  damage?: number;
  /** The time that the fragment states for its start, in the units of the timescale. */
  time?: number;
}

const TFHD = { base: 0x1, entry: 0x2, duration: 0x8, size: 0x10, fromMoof: 0x2_0000 };
const TRUN = { offset: 0x1, firstFlags: 0x4, duration: 0x100, size: 0x200, others: [0x400, 0x800] };
const MAX_RUN_PACKETS = 1 << 20;
/** A moof box's type, and that of its first box. */
const FRAGMENT_START = /moof\0\0\0.mfhd/s;
const [TYPE_AT, START_BYTES] = [4, 16];

/** What a track's packets have unless a fragment says otherwise. */
type Defaults = Pick<Packet, 'duration' | 'size'>;

export class Fragments {
  readonly #defaults = new Map<number, Defaults>();

  /** The file begins at the input's position `origin`. */
  constructor(
    private readonly input: Input,
    private readonly origin: number,
    private readonly trackId: number,
    mvex: Box,
  ) {
    for (const { body } of all(mvex, 'trex')) {
      const [id, duration, size] = [4, 12, 16].map((at) => body.readUInt32BE(at));
      this.#defaults.set(id, { duration, size });
    }
  }

  /** The fragments from the box at `next` on. Between them, the caller reads their packets. */
  async *from(next: number): AsyncGenerator<Run, void> {
    const { input } = this;
    let damage: number | undefined;
    while (next < Infinity) {
      if (input.seekable) input.seek(next);
      else await input.skip(next - input.position);
      if ((await input.peek(1)).length === 0) break;
      const header = await readHeader(input);
      const valid = header && /^[\w ]{4}$/.test(header.type);
      if (valid && header.type !== 'moof' && header.type !== 'mdat') next = header.end;
      else {
        // An mdat box is met here only if its moof box is lost.
        const moof = valid && header.type === 'moof' ? await readBox(input, header) : undefined;
        const run = moof && this.#runIn(moof, header!.start);
        const data = run && (await this.dataAfter(header!.end));
        if (!data) {
          damage ??= next;
          next = await this.#search();
          continue;
        }
        yield { ...run, position: next, damage };
        [next, damage] = [data.end, undefined];
      }
    }
    if (damage !== undefined) yield { packets: [], damage };
  }

  /** The mdat box of the moof or moov box that ends at `end`. Other boxes can stand between them. */
  async dataAfter(end: number): Promise<BoxHeader | undefined> {
    let box: BoxHeader | undefined;
    do await this.input.skip((box?.end ?? end) - this.input.position);
    while ((box = await readHeader(this.input)) && box.type !== 'mdat' && box.type !== 'moof');
    return box?.type === 'mdat' ? box : undefined;
  }

  /** The position of the next fragment, or Infinity. */
  async #search(): Promise<number> {
    const { input } = this;
    await input.skip(1);
    for (let bytes; (bytes = await input.peekSome(START_BYTES)).length >= START_BYTES;) {
      const at = bytes.toString('latin1', TYPE_AT).search(FRAGMENT_START);
      if (at >= 0) return input.position + at;
      await input.skip(bytes.length - START_BYTES + 1);
    }
    return Infinity;
  }

  /** Gives nothing for a damaged box. */
  #runIn(moof: Box, start: number): Run | undefined {
    const lists: Iterable<Packet>[] = [];
    let time: number | undefined;
    let offset = start - this.origin;
    try {
      for (const traf of all(moof, 'traf')) {
        const tfhd = find(traf, 'tfhd')?.body;
        const id = tfhd?.readUInt32BE(4);
        const usual = this.#defaults.get(id!);
        if (!tfhd || !usual) return undefined;
        const flags = tfhd.readUInt32BE(0);
        let at = 8;
        const field = (flag: number): number | undefined =>
          flags & flag ? tfhd.readUInt32BE((at += 4) - 4) : undefined;
        // Without a base, a track's data follows that of the track before.
        let base = flags & TFHD.fromMoof ? start - this.origin : offset;
        if (flags & TFHD.base) base = uint64At(tfhd, (at += 8) - 8);
        field(TFHD.entry);
        const duration = field(TFHD.duration) ?? usual.duration;
        const defaults = { duration, size: field(TFHD.size) ?? usual.size };
        const tfdt = find(traf, 'tfdt')?.body;
        if (id === this.trackId && tfdt) time ??= timeAt(tfdt, 4);
        offset = base;
        for (const { body } of all(traf, 'trun')) {
          if (body.readUInt32BE(0) & TRUN.offset) offset = base + body.readInt32BE(8);
          if (body.readUInt32BE(4) > MAX_RUN_PACKETS) return undefined;
          if (id === this.trackId) lists.push(packetsIn(body, offset, defaults));
          for (const { size } of packetsIn(body, offset, defaults)) offset += size;
        }
      }
    } catch (error) {
      // A box is shorter than its fields.
      if (error instanceof RangeError) return undefined;
      throw error;
    }
    return { packets: chain(lists), time };
  }
}

function* chain<Item>(lists: Iterable<Item>[]): Generator<Item, void> {
  for (const list of lists) yield* list;
}

function* packetsIn(trun: Buffer, offset: number, usual: Defaults): Generator<Packet, void> {
  const flags = trun.readUInt32BE(0);
  let at = 8;
  const field = (flag: number): number | undefined =>
    flags & flag ? trun.readUInt32BE((at += 4) - 4) : undefined;
  [TRUN.offset, TRUN.firstFlags].forEach(field);
  for (let left = trun.readUInt32BE(4); left > 0; left--) {
    const duration = field(TRUN.duration) ?? usual.duration;
    const size = field(TRUN.size) ?? usual.size;
    TRUN.others.forEach(field);
    yield { offset, size, duration };
    offset += size;
  }
}
