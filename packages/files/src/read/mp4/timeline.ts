// Gives each packet its first frame. Playing and seeking both go through this, so they count alike.
import type { Input } from '../../io/input.js';
import { canFill, MIN_GAP_SECONDS } from '../packets.js';
import type { Clock } from './clock.js';
import { batchesOf, type Batch, type PacketSource } from './packet-list.js';
import type { Packet } from './tables.js';

/** A fragment to start from, and the state of the count before it. */
interface Mark {
  position?: number;
  frame: number;
  /** The time at which the fragment before ends, in the units of the timescale. */
  time: number;
}

const MARK_SECONDS = 30;

export class Timeline {
  /** The first frame of the current packet. */
  frame = 0;
  /** Damage that has been passed since the caller last cleared this, and the frames lost in it. */
  damage?: { position: number; frames: number };
  #time = 0;
  #batches: AsyncGenerator<Batch, void>;
  #packets: Packet[];
  #index = 0;
  readonly #marks: Mark[] = [{ frame: 0, time: 0 }];

  /** Goes on after the `first` batch with packets, which the reader needed to open its decoder. */
  constructor(
    private readonly input: Input,
    private readonly source: PacketSource,
    private readonly clock: Clock,
    batches: AsyncGenerator<Batch, void>,
    first?: Batch,
  ) {
    [this.#batches, this.#packets] = [batches, []];
    if (first) this.#begin(first);
  }

  /** Nothing if `load` has to be called. */
  get packet(): Packet | undefined {
    return this.#packets[this.#index];
  }

  /** Passes the current packet, which has so many `frames`. */
  advance(frames: number): void {
    this.frame += frames;
    this.#time += this.#packets[this.#index++].duration;
  }

  /** Takes the next batch. False at the end. */
  async load(): Promise<boolean> {
    const { value } = await this.#batches.next();
    if (value) this.#begin(value);
    return value !== undefined;
  }

  /** Goes to the packet that holds the frame `goal`, or to an earlier one. */
  async seek(goal: number, peek: (packet: Packet) => Promise<Buffer | undefined>): Promise<void> {
    const mark = this.#marks.findLast(({ frame }) => frame <= goal) ?? this.#marks[0];
    [this.frame, this.#time, this.#packets, this.damage] = [mark.frame, mark.time, [], undefined];
    this.#batches = batchesOf(this.source, mark.position);
    while (await this.load()) {
      for (let packet; (packet = this.packet);) {
        if (packet.offset >= this.input.size!) return;
        const frames =
          this.clock.knownFrames(packet) ?? this.clock.framesOf(packet, await peek(packet));
        if (this.frame + frames > goal) return;
        this.advance(frames);
        this.damage = undefined;
      }
    }
  }

  #begin({ packets, position, damage, time }: Batch): void {
    const { rate } = this.clock;
    [this.#packets, this.#index] = [packets, 0];
    const lost = this.clock.framesIn((time ?? this.#time) - this.#time);
    // A piece of a broadcast starts at any time, but a later jump is a missing fragment.
    if (this.frame > 0 && lost > MIN_GAP_SECONDS * rate) damage ??= position;
    if (damage !== undefined) {
      const frames = canFill(lost, rate) ? lost : 0;
      this.damage = { position: damage, frames };
      this.frame += frames;
    }
    this.#time = time ?? this.#time;
    if (position !== undefined && this.frame >= this.#marks.at(-1)!.frame + MARK_SECONDS * rate)
      this.#marks.push({ position, frame: this.frame, time: this.#time });
  }
}
