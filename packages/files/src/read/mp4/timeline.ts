// Gives each packet its first frame. Playing and seeking both go through this, so they count alike.
import type { Input } from '../../io/input.js';
import { MAX_GAP_SECONDS } from '../packets.js';
import { batchesOf, type Batch, type PacketSource } from './packet-list.js';
import type { Packet } from './tables.js';

/** A fragment to start from, and the state of the count before it. */
interface Mark {
  position?: number;
  frame: number;
  /** The time at which the fragment before ends, in the units of the timescale. */
  time: number;
}

export interface Clock {
  rate: number;
  /** The frames in a unit of the timescale. */
  unit: number;
  framesOf(packet: Packet): number;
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

  advance(): void {
    const packet = this.#packets[this.#index++];
    this.frame += this.clock.framesOf(packet);
    this.#time += packet.duration;
  }

  /** Takes the next batch. False at the end. */
  async load(): Promise<boolean> {
    const { value } = await this.#batches.next();
    if (value) this.#begin(value);
    return value !== undefined;
  }

  /** Goes to the packet that holds the frame `goal`, or to an earlier one. */
  async seek(goal: number): Promise<void> {
    const mark = this.#marks.findLast(({ frame }) => frame <= goal) ?? this.#marks[0];
    [this.frame, this.#time, this.#packets, this.damage] = [mark.frame, mark.time, [], undefined];
    this.#batches = batchesOf(this.source, mark.position);
    while (await this.load()) {
      for (let packet; (packet = this.packet); this.advance()) {
        const missing = packet.offset >= this.input.size!;
        if (missing || this.frame + this.clock.framesOf(packet) > goal) return;
        this.damage = undefined;
      }
    }
  }

  #begin({ packets, position, damage, time }: Batch): void {
    const { rate, unit } = this.clock;
    [this.#packets, this.#index] = [packets, 0];
    if (damage !== undefined) {
      const lost = Math.round(((time ?? this.#time) - this.#time) * unit);
      const frames = lost > 0 && lost <= MAX_GAP_SECONDS * rate ? lost : 0;
      this.damage = { position: damage, frames };
      this.frame += frames;
    }
    this.#time = time ?? this.#time;
    if (position !== undefined && this.frame >= this.#marks.at(-1)!.frame + MARK_SECONDS * rate)
      this.#marks.push({ position, frame: this.frame, time: this.#time });
  }
}
