// MP4 is read by our own code. For ten hours of AAC, mp4box holds the thread for two seconds and takes
// 700 MB, and mediabunny holds it for over 100 ms and does not know ALAC.
import type { Input } from '../../io/input.js';

export interface BoxHeader {
  type: string;
  start: number;
  /** Infinity for a box that goes on to the end of the file. */
  end: number;
}

export interface Box {
  type: string;
  /** Empty for a box that holds other boxes. */
  body: Buffer;
  children: Box[];
}

/** The boxes that are kept inside each box. Pictures, other tags and video tables are passed over. */
const KEPT = new Map(
  Object.entries({
    moov: 'mvhd trak mvex udta meta',
    trak: 'tkhd edts mdia',
    edts: 'elst',
    mdia: 'mdhd hdlr minf',
    minf: 'stbl',
    stbl: 'stsd stts stsc stsz stz2 stco co64',
    mvex: 'mehd trex',
    udta: 'meta',
    meta: 'ilst',
    ilst: '----',
    moof: 'traf',
    traf: 'tfhd tfdt trun',
  }).map(([type, kept]) => [type, kept.split(' ')]),
);
/** The tables of ten hours of AAC take 6 to 20 MB. */
const MAX_KEPT_BYTES = 1 << 28;
/** What a box costs beside its body, so that a flood of empty boxes meets the limit too. */
const BOX_COST = 1 << 12;
const MAX_TAG_BYTES = 1024;
const [HEADER_BYTES, LARGE_SIZE, TO_THE_END] = [8, 1, 0];

/** The version and the flags that begin the body of most boxes. */
export const VERSION_BYTES = 4;

export const uint64At = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64BE(at));

/** A time or a duration, which has 64 bits in version 1 of a box and 32 in version 0. */
export const timeAt = (body: Buffer, at: number, atInVersion1 = at): number =>
  body[0] === 1 ? uint64At(body, atInVersion1) : body.readUInt32BE(at);

/** The first box at a path such as 'mdia/hdlr'. */
export const find = (box: Box | undefined, path: string): Box | undefined =>
  path.split('/').reduce((parent, type) => parent?.children.find((b) => b.type === type), box);

export const all = (box: Box | undefined, type: string): Box[] =>
  box?.children.filter((child) => child.type === type) ?? [];

export const isSound = (mdia: Box | undefined): boolean =>
  find(mdia, 'hdlr')?.body.toString('latin1', 8, 12) === 'soun';

/** Moves on to the box's body. Gives nothing if no box is there. */
export async function readHeader(input: Input): Promise<BoxHeader | undefined> {
  const start = input.position;
  let header = await input.peek(HEADER_BYTES);
  if (header.length < HEADER_BYTES) return;
  const stated = header.readUInt32BE();
  if (stated === LARGE_SIZE && (header = await input.peek(16)).length < 16) return;
  const size =
    stated === LARGE_SIZE ? uint64At(header, 8) : stated === TO_THE_END ? Infinity : stated;
  const type = header.toString('latin1', 4, 8);
  if (size < header.length || type === '\0\0\0\0') return;
  await input.skip(header.length);
  return { type, start, end: start + size };
}

/** Reads the box whose header was just read, as far as the file has it. */
export async function readBox(input: Input, top: BoxHeader): Promise<Box> {
  let kept = 0;
  async function read(type: string, end: number): Promise<Box> {
    const types = KEPT.get(type);
    const size = types ? 0 : end - input.position;
    if ((kept += size + BOX_COST) > MAX_KEPT_BYTES)
      throw input.unsupported(`has a ${top.type} box with more than 256 MiB of tables`);
    const box: Box = { type, body: await readBody(input, size), children: [] };
    // QuickTime leaves the version out of this box.
    if (type === 'meta' && (await input.peekText(8)).slice(4) !== 'hdlr')
      await input.skip(VERSION_BYTES);
    for (
      let child;
      types && input.position + HEADER_BYTES <= end && (child = await readHeader(input));
    ) {
      const childEnd = Math.min(child.end, end);
      const unwanted =
        (child.type === 'minf' && find(box, 'hdlr') && !isSound(box)) ||
        (child.type === '----' && childEnd - child.start > MAX_TAG_BYTES);
      if (types.includes(child.type) && !unwanted && childEnd >= input.position)
        box.children.push(await read(child.type, childEnd));
      await input.skip(childEnd - input.position);
    }
    return box;
  }
  return read(top.type, top.end);
}

/** In small steps, since a table can be large. */
async function readBody(input: Input, size: number): Promise<Buffer> {
  const body = Buffer.allocUnsafeSlow(size);
  let length = 0;
  for (let part; length < size && (part = await input.readSome(size - length)).length > 0;)
    length += part.copy(body, length);
  return body.subarray(0, length);
}

/** The body of the first box of each type among some bytes. */
export function bodiesIn(bytes: Buffer): Map<string, Buffer> {
  const bodies = new Map<string, Buffer>();
  for (let at = 0, size; at + HEADER_BYTES <= bytes.length; at += size) {
    if ((size = bytes.readUInt32BE(at)) < HEADER_BYTES) break;
    const type = bytes.toString('latin1', at + 4, at + HEADER_BYTES);
    if (!bodies.has(type)) bodies.set(type, bytes.subarray(at + HEADER_BYTES, at + size));
  }
  return bodies;
}
