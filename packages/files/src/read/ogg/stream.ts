import type { Input } from '../../io/input.js';
import { findPage, type Page } from './pages.js';

/** Who hears of damage: the input, or nobody while a seek looks ahead. */
export type Reporter = Pick<Input, 'damaged' | 'cutShort'>;
export const NOBODY: Reporter = { damaged() {}, cutShort() {} };

/** The packets that end on one page. */
export interface PagePackets {
  page: Page;
  packets: Buffer[];
  /** Whether pages are missing before these packets. */
  afterLoss: boolean;
}

/** A segment of this size does not end its packet. */
const FULL_SEGMENT = 255;
/** Only tags are longer. The rest of a packet is dropped, so that pictures take no memory. */
const MAX_PACKET_BYTES = 1 << 22;

/** Gives the packets of one stream from the input's position on, up to the next link of a chain. */
export class LogicalStream {
  /** Whether bytes have been passed over that were no valid page. */
  metJunk = false;
  /** Whether a gap in the pages' numbers is reported. A broadcast has one after its headers. */
  strict = false;
  #previous?: Page;
  /** The start of an unfinished packet. */
  #parts: Buffer[] = [];
  #partBytes = 0;
  #afterLoss = false;

  constructor(
    private readonly input: Input,
    private readonly serial: number,
    private readonly reporter: Reporter,
  ) {}

  /** Gives one packet or more, or nothing at the end. No page is read that starts at `limit` or later. */
  async next(limit = Infinity): Promise<PagePackets | undefined> {
    const { input, reporter } = this;
    for (let reported = false; ;) {
      const from = input.position;
      const page = await findPage(input, limit);
      const ended = this.#previous?.last || this.#previous?.cut;
      if (!page || page.first) {
        // Tags may follow the last page.
        if (!ended) reporter.damaged(`its audio breaks off at byte ${from}, without a last page`);
        return undefined;
      }
      if (page.offset > from) {
        reporter.damaged(`bytes ${from} to ${page.offset} are no valid Ogg page`);
        reported = this.metJunk = true;
      }
      await input.skip(page.end - page.offset);
      if (page.serial !== this.serial) continue;
      if (page.cut) reporter.cutShort(`the Ogg page at byte ${page.offset} is incomplete`);
      if (this.#skips(page) && this.strict && !reported)
        reporter.damaged(`Ogg pages are missing or out of order at byte ${page.offset}`);
      const packets = this.add(page);
      if (packets.length === 0) continue;
      const afterLoss = this.#afterLoss;
      this.#afterLoss = false;
      return { page, packets, afterLoss };
    }
  }

  /** Takes the stream's next page, and gives the whole packets that end on it. */
  add(page: Page): Buffer[] {
    if (page.sequence === this.#previous?.sequence && page.body.equals(this.#previous.body))
      return [];
    const lost = this.#skips(page);
    this.#afterLoss ||= lost;
    if (lost || !page.continued) this.#takeParts();
    this.#previous = page;

    const packets: Buffer[] = [];
    let headless = page.continued && this.#parts.length === 0;
    let [start, end] = [0, 0];
    for (const segment of page.segments) {
      if ((end += segment) > page.body.length) return packets;
      if (segment === FULL_SEGMENT) continue;
      const tail = page.body.subarray(start, end);
      if (this.#parts.length > 0) packets.push(Buffer.concat([...this.#takeParts(), tail]));
      else if (!headless) packets.push(tail);
      [start, headless] = [end, false];
    }
    if (start < end && !headless && this.#partBytes < MAX_PACKET_BYTES) {
      // A copy, or a few bytes could hold on to a large chunk of the input.
      this.#parts.push(Buffer.from(page.body.subarray(start)));
      this.#partBytes += end - start;
    }
    return packets;
  }

  #skips({ sequence }: Page): boolean {
    return this.#previous !== undefined && sequence !== (this.#previous.sequence + 1) >>> 0;
  }

  #takeParts(): Buffer[] {
    this.#partBytes = 0;
    return this.#parts.splice(0);
  }
}
