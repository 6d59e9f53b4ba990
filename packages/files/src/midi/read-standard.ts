// Our own code, as the libraries for MIDI files give objects in place of the bytes that a port takes,
// stop at damage or read past it in silence, and cannot append to a file.
import { shareThread } from '../io/fair-share.js';
import type { Input } from '../io/input.js';
import { CHUNK_HEADER_BYTES, hasTicks, MAX_TRACKS, TEMPO } from './format.js';
import { mergeTracks } from './merge-tracks.js';
import type { MidiFileOf } from './midi-file.js';
import { listsOf, walk, type OnDamage } from './steps.js';
import { TickClock } from './tick-clock.js';
import { TrackParser, type TrackPlace } from './track-parser.js';

const HEADER_BYTES = CHUNK_HEADER_BYTES + 6;
/** The event that ends a track: a delay of up to four bytes, and three bytes more. */
const MAX_ENDING_BYTES = 7;
/** Archives and old file transfers fill a file's last block with one of these bytes. */
const PADDING_BYTES = [0, 0x1a];
const ENDING = '\xff\x2f\0';
const START_OF_ENDING = /^[\x80-\xff]{0,3}([^\x80-\xff](\xff\x2f?)?)?$/;

/** Reads a Standard MIDI File whose header is at byte `start`. */
export async function readStandard(
  input: Input,
  file: Buffer,
  start: number,
  damaged: OnDamage,
): Promise<MidiFileOf<'midi1'>> {
  if (file.length < start + HEADER_BYTES) throw input.error('is cut short in its header');
  const [stated, count, division] = [8, 10, 12].map((field) => file.readUInt16BE(start + field));
  if (!hasTicks(division)) throw input.error('has a division of 0 ticks');
  if (stated > 2) damaged(`the format ${stated} is unknown, and is read as 1`, start);
  const format = stated > 2 ? 1 : (stated as 0 | 1 | 2);

  const scan = new TrackScan(input, file, damaged);
  await scan.run(start, count, format === 2);
  const { bytes, places, withTempo, lastTick } = scan;
  const clock = new TickClock(division);
  await walk(mergeTracks(bytes, withTempo, clock));
  return {
    protocol: 'midi1',
    format,
    tracks: places.length,
    division,
    duration: clock.timeOf(lastTick),
    ...listsOf(() => mergeTracks(bytes, places, new TickClock(division))),
  };
}

/** Finds the tracks, also where lengths and counts are wrong, and reports all damage. */
class TrackScan {
  /** The file as a plain array, whose `slice` copies. */
  readonly bytes: Uint8Array;
  readonly places: TrackPlace[] = [];
  readonly withTempo: TrackPlace[] = [];
  lastTick = 0;

  constructor(
    private readonly input: Input,
    private readonly file: Buffer,
    private readonly damaged: OnDamage,
  ) {
    this.bytes = new Uint8Array(file.buffer, file.byteOffset, file.length);
  }

  async run(header: number, count: number, inSequence: boolean): Promise<void> {
    const { file, places } = this;
    let at = this.#statedEnd(header);
    if (at < header + HEADER_BYTES || !this.#isBoundary(at)) {
      if (at !== header + HEADER_BYTES) this.damaged('the header has a wrong length', header);
      at = header + HEADER_BYTES;
    }
    while (at < file.length) {
      await shareThread();
      const name = this.#text(at, at + 4);
      const isTrack = name === 'MTrk' && at + CHUNK_HEADER_BYTES <= file.length;
      if (name === 'MThd') return this.damaged('a second file follows, and is left out', at);
      if (isTrack) {
        if (places.length === MAX_TRACKS)
          return this.damaged(`the tracks after the first ${MAX_TRACKS} are left out`, at);
        const next = await this.#track(at, inSequence ? this.lastTick : 0, count);
        if (next === undefined) return;
        at = next;
      } else if (this.#isForeignChunk(at)) at = this.#statedEnd(at);
      else if ('MTrk'.startsWith(name) && places.length < count) return this.#lacksTracks(count);
      else {
        if (!this.#isPadding(at)) this.damaged('some bytes belong to no track', at);
        at = this.#nextTrack(at + 1);
      }
    }
    if (places.length === 0 && count > 0) this.#lacksTracks(count);
    else if (places.length !== count)
      this.damaged(`the header counts ${count} tracks, but there are ${places.length}`, header);
  }

  /** Gives the byte at which to go on, or nothing if the file is cut short. */
  async #track(chunk: number, firstTick: number, count: number): Promise<number | undefined> {
    const [start, stated] = [chunk + CHUNK_HEADER_BYTES, this.#statedEnd(chunk)];
    const trusted = this.#isBoundary(stated) || this.#text(stated - 3, stated) === ENDING;
    const limit = trusted ? stated : this.#nextTrack(start);
    const track = this.places.length;
    const place = { track, start, limit, firstTick };
    const parser = new TrackParser(this.bytes, place, this.damaged);
    let hasTempo = false;
    await walk(parser.steps(), (event) => (hasTempo ||= event?.meta === TEMPO));
    this.places.push(place);
    if (hasTempo) this.withTempo.push(place);
    this.lastTick = Math.max(this.lastTick, parser.tick);

    const { end, ended } = parser;
    if (ended) {
      if (end !== stated) this.damaged('a track has a wrong length', chunk);
      return end;
    }
    const onlyLacksEnding =
      limit - end < MAX_ENDING_BYTES && START_OF_ENDING.test(this.#text(end, limit));
    if (limit === this.file.length && stated > limit) {
      if (!onlyLacksEnding || stated - end > MAX_ENDING_BYTES)
        return void this.input.cutShort(`it ends within track ${track}`);
      if (track + 1 < count) return void this.#lacksTracks(count);
    }
    this.damaged(
      onlyLacksEnding ? 'a track has no end' : "an event runs past its track's end",
      end,
    );
    return limit;
  }

  #lacksTracks(count: number): void {
    this.input.cutShort(`it has ${this.places.length} of its ${count} tracks`);
  }

  #text(start: number, end: number): string {
    return this.file.toString('latin1', start, end);
  }

  #statedEnd(chunk: number): number {
    return chunk + CHUNK_HEADER_BYTES + this.file.readUInt32BE(chunk + 4);
  }

  #nextTrack(from: number): number {
    const found = this.file.indexOf('MTrk', from, 'latin1');
    return found < 0 ? this.file.length : found;
  }

  #isPadding(at: number): boolean {
    const { file } = this;
    // All bytes are the same if a shift by one changes nothing.
    return PADDING_BYTES.includes(file[at]) && file.subarray(at, -1).equals(file.subarray(at + 1));
  }

  /** Whether the file ends or a chunk starts here. */
  #isBoundary(at: number): boolean {
    return at === this.file.length || this.#text(at, at + 4) === 'MTrk' || this.#isForeignChunk(at);
  }

  /** The specification lets a file have chunks with other names, which readers pass over. */
  #isForeignChunk(at: number): boolean {
    return (
      at + CHUNK_HEADER_BYTES <= this.file.length &&
      /^[ -~]{4}$/.test(this.#text(at, at + 4)) &&
      this.#statedEnd(at) <= this.file.length
    );
  }
}
