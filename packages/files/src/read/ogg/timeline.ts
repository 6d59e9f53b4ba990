import type { Mapping } from './mappings.js';
import type { Page } from './pages.js';
import type { LogicalStream, PagePackets } from './stream.js';

/** The packets of a page, with their times in frames. */
export interface Run extends PagePackets {
  /** The frames of each packet. */
  counts: number[];
  start: number;
  /** In the stream's last page, the encoder's padding lies after this time. */
  end: number;
  /** The frames that are missing between the run before and this one. */
  gap: number;
}

/** Some programs round or misjudge the times of pages by up to this many frames. */
const MAX_JITTER = 2048;

/** Works out when packets start. A page tells only the time at which its packets end. */
export class Timeline {
  #count?: (packet: Buffer) => number;
  #time?: number;
  /** Added to the times of pages after those have gone back, as where a broadcast's source changes. */
  #shift = 0;

  constructor(
    private readonly stream: LogicalStream,
    private readonly mapping: Mapping,
  ) {}

  async next(limit?: number): Promise<Run | undefined> {
    const packets = await this.stream.next(limit);
    return packets && this.place(packets);
  }

  place(packets: PagePackets): Run {
    const { page, afterLoss } = packets;
    if (afterLoss || !this.#count) this.#count = this.mapping.counter();
    const counts = packets.packets.map(this.#count);
    const frames = counts.reduce((sum, count) => sum + count, 0);
    const granule = this.#timeAfter(page, frames);
    const stated = granule === undefined ? (this.#time ?? 0) : granule - frames;
    // The time of the last page leaves out the padding, so it cannot mean a start before 0.
    const expected = this.#time ?? (page.last ? Math.max(0, stated) : stated);
    const gap = stated - expected > (afterLoss ? 0 : MAX_JITTER) ? stated - expected : 0;
    const start = expected + gap;
    const trims = page.last && granule !== undefined && granule >= Math.max(1, start);
    const end = Math.min(start + frames, trims ? granule : Infinity);
    this.#time = granule ?? end;
    return { ...packets, counts, start, end, gap };
  }

  /** The time that a page of so many `frames` states, made to go on from the pages before. */
  #timeAfter({ granule, last, cut }: Page, frames: number): number | undefined {
    if (granule === undefined || (cut && !last)) return undefined;
    const overlap = (this.#time ?? -Infinity) - (granule + this.#shift - frames);
    if (overlap > MAX_JITTER && !last) this.#shift += overlap;
    return granule + this.#shift;
  }
}
