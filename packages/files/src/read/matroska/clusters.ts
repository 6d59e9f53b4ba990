// Walks the clusters for the blocks of one track. A live recording states no sizes for its segment
// and clusters, so the walk is flat: it enters each cluster, and needs no end for it.
import type { Input } from '../../io/input.js';
import { MAX_PACKET_BYTES } from '../packet-codec.js';
import {
  childOf,
  elementAt,
  ID,
  lengthAt,
  numberAt,
  unlace,
  unsignedOf,
  type Element,
} from './ebml.js';
import { NANOSECOND, type Head } from './head.js';

export interface MatroskaBlock {
  position: number;
  packets: Buffer[];
  /** In seconds, as rough as the file's timestamps. */
  time: number;
  /** The seconds at the end that are not to be played. */
  padding: number;
  afterDamage: boolean;
}

/** A copy lets the walk start there again. */
export interface ClusterPlace {
  position: number;
  clusterEnd: number;
  clusterTime: number;
  afterDamage: boolean;
  /** Whether the last element was one that follows the audio, such as the cues. */
  afterAudio: boolean;
}

/** Seek head, cues, attachments, chapters and tags. */
const TOP_IDS = [0x114d9b74, 0x1c53bb6b, 0x1941a469, 0x1043a770, 0x1254c367, ID.info, ID.tracks];
/** Void, checksum, position, previous size and silent tracks. */
const INNER_IDS = [0xec, 0xbf, 0xa7, 0xab, 0x5854, ID.timestamp, ID.simpleBlock, ID.blockGroup];
const CLUSTER_MARK = Buffer.from(ID.cluster.toString(16), 'hex');
/** Enough of a body to tell its track. */
const LOOK_BYTES = 20;
const BATCH_ELEMENTS = 128;

export class ClusterWalk {
  place: ClusterPlace;
  /** Nothing is reported while this is set. */
  quiet = false;

  constructor(
    private readonly input: Input,
    private readonly head: Head,
  ) {
    const { position } = input;
    this.place = { position, clusterEnd: 0, clusterTime: 0, afterDamage: false, afterAudio: false };
  }

  goTo(place: ClusterPlace): void {
    this.place = { ...place };
    this.input.seek(place.position);
  }

  /** The next blocks, as far as their bytes have come. Nothing at the end. */
  async next(): Promise<MatroskaBlock[] | undefined> {
    const { input, place } = this;
    const blocks: MatroskaBlock[] = [];
    let bytes = await input.peekSome();
    let at = 0;
    for (let count = 0; count < BATCH_ELEMENTS; count++) {
      const element = elementAt(bytes, at);
      const ended = element?.id === ID.header || place.position >= this.head.end;
      const valid = !element || this.#isValid(element);
      const needed = element ? this.#neededOf(bytes, element) : bytes.length + 1;
      if (at > 0 && (ended || !valid || needed > bytes.length)) break;
      if (ended) return this.#endOfSegment();
      if (!valid) return (await this.#resynchronise()) ? [] : undefined;
      if (needed > bytes.length) {
        if ((bytes = await input.peekSome(needed)).length < needed)
          return this.#endOfFile(bytes.length > 0);
        continue;
      }
      const { id, start, end } = element!;
      if (id === ID.cluster) place.clusterEnd = input.position + end;
      else if (id === ID.timestamp) place.clusterTime = unsignedOf(bytes.subarray(start, end))!;
      else if (this.#isOurs(bytes, element!))
        this.#addBlock(blocks, id, bytes.subarray(start, end));
      if (id === ID.cluster || TOP_IDS.includes(id)) place.afterAudio = id !== ID.cluster;
      at = id === ID.cluster ? start : end;
      place.position = input.position + at;
    }
    await input.skip(at);
    return blocks;
  }

  #isValid({ id, start, end }: Element): boolean {
    if (id === ID.cluster) return true;
    if (TOP_IDS.includes(id)) return end < Infinity;
    const { position } = this.input;
    const inCluster = position + start <= this.place.clusterEnd;
    const fits = end < Infinity && (!inCluster || position + end <= this.place.clusterEnd);
    return fits && INNER_IDS.includes(id) && (id !== ID.timestamp || end - start <= 8);
  }

  /** How many of the bytes it takes to deal with an element. */
  #neededOf(bytes: Buffer, element: Element): number {
    const { id, start, end } = element;
    if (id === ID.timestamp) return end;
    if (id !== ID.simpleBlock && id !== ID.blockGroup) return start;
    const look = Math.min(end, start + LOOK_BYTES);
    return look <= bytes.length && this.#isOurs(bytes, element) ? end : look;
  }

  /** A group that does not start with its block may be ours. */
  #isOurs(bytes: Buffer, { id, start, end }: Element): boolean {
    if ((id !== ID.simpleBlock && id !== ID.blockGroup) || end - start > MAX_PACKET_BYTES)
      return false;
    const first = id === ID.blockGroup ? elementAt(bytes, start) : { id: ID.block, start };
    return first?.id !== ID.block || numberAt(bytes, first.start) === this.head.trackNumber;
  }

  #addBlock(blocks: MatroskaBlock[], id: number, body: Buffer): void {
    const { position, clusterTime, afterDamage } = this.place;
    const group = id === ID.blockGroup ? body : undefined;
    const block = group ? childOf(group, ID.block) : body;
    if (!block || numberAt(block, 0) !== this.head.trackNumber) return;
    const at = lengthAt(block, 0);
    const packets =
      block.length > at + 2 && unlace(block.subarray(at + 3), (block[at + 2] >> 1) & 3);
    if (!packets) return this.#damaged(`the block at byte ${position} has wrong sizes`);
    const padding = childOf(group, ID.discardPadding);
    blocks.push({
      position,
      packets,
      time: (clusterTime + block.readInt16BE(at)) * this.head.tick,
      // Padding below 0, which lies at the start, is left in.
      padding: padding && padding[0] < 0x80 ? unsignedOf(padding)! * NANOSECOND : 0,
      afterDamage,
    });
    this.place.afterDamage = false;
  }

  /** Moves on to the next cluster, if there is one. */
  async #resynchronise(): Promise<boolean> {
    const { input, place } = this;
    const problem = `there is no block at byte ${input.position}`;
    let junk = (await input.read(1))[0] !== 0;
    for (
      let bytes;
      (bytes = await input.peekSome(CLUSTER_MARK.length)).length >= CLUSTER_MARK.length;
    ) {
      const at = bytes.indexOf(CLUSTER_MARK);
      junk ||= !bytes.equals(Buffer.alloc(bytes.length));
      await input.skip(at < 0 ? bytes.length - CLUSTER_MARK.length + 1 : at);
      if (at < 0) continue;
      place.position = input.position;
      this.#damaged(problem);
      return true;
    }
    // Zeros at the end are padding, unless the segment should go on.
    if (!place.afterAudio && (junk || this.head.end < Infinity)) this.#damaged(problem);
    return false;
  }

  async #endOfSegment(): Promise<undefined> {
    const next = elementAt(await this.input.peek(LOOK_BYTES), 0);
    if (next?.id === ID.header && !this.quiet)
      this.input.warn('ERR_UNSUPPORTED', 'goes on with a second Matroska file, which is not read');
  }

  #endOfFile(ragged: boolean): undefined {
    const { input, head, place } = this;
    if (this.quiet || place.afterAudio) return;
    if (head.end < Infinity) input.cutShort(`${head.end - input.position} bytes are missing`);
    else if (ragged) input.damaged('it ends within a block');
  }

  #damaged(problem: string): void {
    this.place.afterDamage = true;
    if (!this.quiet) this.input.damaged(problem);
  }
}
