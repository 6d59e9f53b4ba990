// A MIDI 2.0 clip is a row of Universal MIDI Packets in big-endian words. Some of them count the time.
import type { Input } from '../io/input.js';
import {
  CLIP_MAGIC,
  DELTA_TICKS,
  END_OF_CLIP,
  FLEX_DATA,
  packetKind,
  packetType,
  packetWords,
  START_OF_CLIP,
  tempoOfPacket,
  TICKS_PER_QUARTER,
  UTILITY,
} from './format.js';
import type { MidiFileOf } from './midi-file.js';
import { ignoreDamage, listsOf, walk, type OnDamage, type Steps } from './steps.js';
import { TickClock } from './tick-clock.js';

/** For a clip that states none. PipeWire records with it. */
const USUAL_DIVISION = 96;

export async function readClip(
  input: Input,
  file: Buffer,
  damaged: OnDamage,
): Promise<MidiFileOf<'ump'>> {
  const parser = new ClipParser(file, damaged);
  let duration = 0;
  await walk(parser.steps(), (event) => (duration = event?.time ?? duration));
  const { end, ended, division = USUAL_DIVISION } = parser;
  if (ended) {
    if (end < file.length) damaged('some bytes follow the end of the clip', end);
  } else if (end < file.length && ![UTILITY, packetType(END_OF_CLIP)].includes(file[end] >> 4))
    input.cutShort('it ends within a message');
  else damaged('the clip has no end', end);
  const lists = listsOf(() => new ClipParser(file, ignoreDamage).steps());
  return { protocol: 'ump', format: 0, tracks: 1, division, duration, ...lists };
}

class ClipParser {
  /** The byte after the last whole packet. */
  end = CLIP_MAGIC.length;
  ended = false;
  division?: number;
  #tick = 0;
  #tempo?: number;
  /** Made when the time first moves, because the division and the tempo come in any order. */
  #clock?: TickClock;

  constructor(
    private readonly file: Buffer,
    private readonly damaged: OnDamage,
  ) {}

  *steps(): Steps<'ump'> {
    const { file } = this;
    while (!this.ended && this.end + 4 <= file.length) {
      const first = file.readUInt32BE(this.end);
      const [type, kind, words] = [packetType(first), packetKind(first), packetWords(first)];
      if (this.end + 4 * words > file.length) return;
      if (type === UTILITY || kind === START_OF_CLIP) {
        if (kind === DELTA_TICKS) this.#advance(first & 0xf_ffff);
        else if (kind === TICKS_PER_QUARTER) this.#setDivision(first & 0xffff);
        yield;
      } else {
        const data = new Uint32Array(words).map((_, i) => file.readUInt32BE(this.end + 4 * i));
        const tick = this.#tick;
        const event = { time: this.#clock?.timeOf(tick) ?? 0, data, track: 0, tick };
        this.#tempo = tempoOfPacket(data) ?? this.#tempo;
        this.#clock?.setTempo(tick, tempoOfPacket(data));
        this.ended = kind === END_OF_CLIP;
        yield this.ended || type === FLEX_DATA ? { ...event, meta: type } : event;
      }
      this.end += 4 * words;
    }
  }

  #setDivision(division: number): void {
    if (division > 0) this.division ??= division;
    if (division !== this.division)
      this.damaged('a division is 0 or comes too late, and is left out', this.end);
  }

  #advance(ticks: number): void {
    this.#tick += ticks;
    if (ticks === 0 || this.#clock) return;
    if (!this.division)
      this.damaged(`the clip states no division, so ${USUAL_DIVISION} is taken`, this.end);
    this.#clock = new TickClock((this.division ??= USUAL_DIVISION), false);
    this.#clock.setTempo(0, this.#tempo);
  }
}
