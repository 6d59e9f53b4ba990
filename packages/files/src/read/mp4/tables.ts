// The tables in the moov box, which tell where each packet is. They stay in the file's compact form.
import { shareThread } from '../../io/fair-share.js';
import { find, uint64At, type Box } from './boxes.js';

export interface Packet {
  /** From the start of the file. */
  offset: number;
  size: number;
  /** In the units of the track's timescale. */
  duration: number;
}

const PCM_PACKET_FRAMES = 4096;
const ROWS_AT_A_TIME = 1 << 14;

/** Rows of 32-bit numbers after their count. A count beyond the box is cut down. */
class Table {
  readonly length: number;

  constructor(
    private readonly body: Buffer = Buffer.alloc(0),
    private readonly columns: number,
    private readonly start = 8,
  ) {
    const room = Math.floor((body.length - start) / (4 * columns));
    this.length = room > 0 ? Math.min(body.readUInt32BE(start - 4), room) : 0;
  }

  at(row: number, column = 0): number {
    return this.body.readUInt32BE(this.start + 4 * (row * this.columns + column));
  }

  uint64At(row: number): number {
    return uint64At(this.body, this.start + 8 * row);
  }
}

export class PacketTables {
  /** The number of packets that the file announces. */
  readonly count: number;
  /** Set once `packets` has found that the tables list fewer. */
  incomplete = false;
  readonly #durations: Table;
  readonly #runs: Table;
  readonly #sizes: Table;
  readonly #chunks: Table;
  readonly #wideOffsets: boolean;
  /** 0 if the sizes differ. */
  readonly #usualSize: number;

  /** `pcmBytes` is the size of a frame in a track of PCM, whose tables may list single frames. */
  constructor(
    stbl: Box | undefined,
    private readonly pcmBytes?: number,
  ) {
    const [stts, stsc, stsz, stco, co64] = ['stts', 'stsc', 'stsz', 'stco', 'co64'].map(
      (type) => find(stbl, type)?.body,
    );
    this.#usualSize = stsz?.readUInt32BE(4) ?? 0;
    this.count = stsz?.readUInt32BE(8) ?? 0;
    this.#durations = new Table(stts, 2);
    this.#runs = new Table(stsc, 3);
    this.#sizes = new Table(stsz, 1, 12);
    this.#chunks = co64 ? new Table(co64, 2) : new Table(stco, 1);
    this.#wideOffsets = co64 !== undefined;
  }

  /** `common` is the duration of all packets before the last, if they have the same. */
  async durations(): Promise<{ total: number; last: number; common?: number }> {
    const rows = this.#durations;
    const first = rows.length > 0 ? rows.at(0, 1) : 0;
    let [total, last, even] = [0, 0, true];
    for (let row = 0; row < rows.length; row++) {
      last = rows.at(row, 1);
      total += rows.at(row) * last;
      even &&= last === first || (row === rows.length - 1 && rows.at(row) === 1);
      if (row % ROWS_AT_A_TIME === 0) await shareThread();
    }
    return { total, last, common: even ? first : undefined };
  }

  *packets(): Generator<Packet, void> {
    const [durations, runs, usualSize] = [this.#durations, this.#runs, this.#usualSize];
    const count = usualSize ? this.count : this.#sizes.length;
    const frameSize =
      usualSize && durations.length > 0 && durations.at(0, 1) === 1 && this.pcmBytes;
    let [index, run, row, leftInRow, duration] = [0, 0, 0, 0, 0];
    for (let chunk = 0; chunk < this.#chunks.length && runs.length > 0 && index < count; chunk++) {
      // Runs count their chunks from 1.
      while (run + 1 < runs.length && runs.at(run + 1) <= chunk + 1) run++;
      let offset = this.#wideOffsets ? this.#chunks.uint64At(chunk) : this.#chunks.at(chunk);
      const end = Math.min(count, index + runs.at(run, 1));
      while (index < end) {
        let size;
        if (frameSize) {
          duration = Math.min(end - index, PCM_PACKET_FRAMES);
          size = duration * frameSize;
          index += duration;
        } else {
          for (; leftInRow === 0 && row < durations.length; row++)
            [leftInRow, duration] = [durations.at(row), durations.at(row, 1)];
          leftInRow--;
          size = usualSize || this.#sizes.at(index);
          index++;
        }
        yield { offset, size, duration };
        offset += size;
      }
    }
    this.incomplete = index < this.count;
  }
}
