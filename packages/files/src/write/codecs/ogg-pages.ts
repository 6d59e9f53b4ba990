// Makes Ogg pages. Libraries for this give no say in when a page ends, which decides what a crash loses.
import { crcStep } from '../../formats/crc.js';
import type { Packet } from '../../io/recording.js';
import { be, join, le, zeros } from '../fields.js';

export const [FIRST_PAGE, LAST_PAGE] = [2, 4];
export const [MAX_SEGMENTS, FULL_SEGMENT] = [255, 255];
export const [FLAGS_AT, GRANULE_AT, CRC_AT, SEGMENTS_AT] = [5, 6, 22, 26];

const addToCrc = crcStep(32, 0x04c11db7);

function sealed(page: Buffer): Buffer {
  page.writeInt32LE(0, CRC_AT);
  page.writeInt32LE(page.reduce(addToCrc, 0), CRC_AT);
  return page;
}

export const segmentsOf = ({ length }: Uint8Array): number[] => [
  ...Array<number>(Math.floor(length / FULL_SEGMENT)).fill(FULL_SEGMENT),
  length % FULL_SEGMENT,
];

export interface PageHead {
  serial: number;
  sequence: number;
  flags: number;
  /** The count of samples at the page's end. */
  granule: number;
}

export function oggPage(head: PageHead, packets: Uint8Array[]): Buffer {
  const segments = packets.flatMap(segmentsOf);
  const place = join(le(8, head.granule), le(4, head.serial), le(4, head.sequence));
  const table = Buffer.of(segments.length, ...segments);
  return sealed(join('OggS\0', be(1, head.flags), place, zeros(4), table, ...packets));
}

/** The pages, with the last of them marked as the stream's end. */
export function asEnd(pages: Buffer[]): Buffer {
  const last = Buffer.from(pages.at(-1)!);
  last[FLAGS_AT] |= LAST_PAGE;
  return join(...pages.slice(0, -1), sealed(last));
}

/** Takes pages that end with a whole packet. */
export const packetOfPages = (pages: Buffer[], frames: number): Packet => ({
  bytes: join(...pages),
  asLast: asEnd(pages),
  frames,
});
