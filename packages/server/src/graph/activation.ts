import {
  closeFd,
  createEventFd,
  holdEventFd,
  mapMemory,
  mapView,
  releaseHandle,
  signalEventFd,
  type CycleGuest,
  type MappedView,
} from '@pipewire-ts/native-core/internal';
import { Memory } from '../core/memory.js';

export const ACTIVATION_BYTES = 2312;
export const POSITION = { offset: 560, size: 1688 };
export const CLOCK = { offset: 560, size: 160 };
export const STATUS = { notTriggered: 0, triggered: 1, awake: 2, finished: 3, inactive: 4 };
export const FLAGS = { profiled: 1, async: 2 };

/** Where the fields of the record lie; `shared_layout.h` of native-core describes them. */
const WORDS = {
  status: 0,
  required: 12,
  pending: 16,
  clientVersion: 540,
  serverVersion: 544,
  activeDriverId: 548,
  driverId: 552,
  flags: 556,
  clockFlags: 560,
  clockId: 564,
  rateNum: 640,
  rate: 644,
  targetRateNum: 688,
  targetRate: 692,
  targetSeq: 704,
  cycle: 708,
  transportState: 768,
  segmentCount: 772,
  xruns: 2276,
};
const LONGS = {
  signalTime: 32,
  awakeTime: 40,
  finishTime: 48,
  previousSignalTime: 56,
  nanoseconds: 632,
  position: 648,
  duration: 656,
  delay: 664,
  nextNanoseconds: 680,
  targetDuration: 696,
  transportOffset: 760,
  syncTimeout: 2248,
};
const [CLOCK_NAME, RATE_DIFF, VIDEO, CPU_LOAD] = [568, 672, 720, 2264];
/** A pixel of the graph's own video format has four floats. */
const [VIDEO_SIZE_IS_VALID, VIDEO_PIXEL_BYTES] = [1, 16];
/** The `rate` of the reposition, of the own segment, and of the position's eight. */
const SEGMENT_RATES = [64, 248, ...Array.from({ length: 8 }, (_, i) => 776 + 184 * i)].map(
  (start) => start + 24,
);

export interface Timing {
  quantum: number;
  rate: number;
}

/** The size and the frame rate of the graph's video. */
export interface VideoTiming {
  width: number;
  height: number;
  num: number;
  denom: number;
}

/** A node's turn in the cycle, in memory that it shares with its peers, and the fds that wake it. */
export class Activation {
  readonly memory: Memory;
  readonly wakeFd: number;
  /** By which a driver wakes the server. */
  readonly doneFd: number;
  /** What the server has last asked for. Unlike the record, no peer can change it. */
  timing: Timing = { quantum: 0, rate: 0 };
  readonly #view: MappedView;
  readonly #words: Int32Array;
  readonly #data: DataView;
  readonly #releases: (() => void)[] = [];
  #required = 0;
  #asTarget?: CycleGuest['node'];

  constructor(
    private readonly nodeId: number,
    readonly video: VideoTiming,
  ) {
    try {
      this.memory = this.#own(Memory.allocate('activation', ACTIVATION_BYTES), (it) => it.close());
      this.wakeFd = this.#own(createEventFd(), closeFd);
      this.doneFd = this.#own(createEventFd(), closeFd);
      this.#view = this.#own(mapView(this.memory.fd, 0, ACTIVATION_BYTES), (it) => it.release());
    } catch (error) {
      this.close();
      throw error;
    }
    const { buffer, byteOffset } = this.#view.bytes;
    this.#words = new Int32Array(buffer, byteOffset, ACTIVATION_BYTES / 4);
    this.#data = new DataView(buffer, byteOffset, ACTIVATION_BYTES);
    this.rewrite();
  }

  /** For a gate's cycle. */
  get asTarget(): CycleGuest['node'] {
    return (this.#asTarget ??= {
      nodeId: this.nodeId,
      activation: {
        mapping: this.#own(mapMemory(this.memory.fd, 0, ACTIVATION_BYTES), releaseHandle),
        offset: 0,
      },
      wake: this.#own(holdEventFd(this.wakeFd), releaseHandle),
    });
  }

  /** Makes it the record of a node that has yet to run, whatever peers have written. */
  rewrite(): void {
    this.#view.bytes.fill(0);
    this.set('status', STATUS.inactive);
    this.set('serverVersion', 1);
    this.set('clockId', this.nodeId);
    this.set('segmentCount', 1);
    this.set('required', this.#required);
    this.setLong('transportOffset', -(2n ** 63n));
    this.setLong('syncTimeout', 5_000_000_000n);
    for (const at of [RATE_DIFF, ...SEGMENT_RATES]) this.#data.setFloat64(at, 1, true);
    const { width, height, num, denom } = this.video;
    const video = [VIDEO_SIZE_IS_VALID, width * VIDEO_PIXEL_BYTES, width, height, num, denom];
    this.#words.set(video, VIDEO / 4);
    if (this.timing.rate > 0) this.setTiming(this.timing, true);
  }

  /** Whether a field differs that only the server writes. Some drivers set their own timing. */
  isOverwritten(withTiming: boolean): boolean {
    return (
      this.get('serverVersion') !== 1 ||
      this.get('clockId') !== this.nodeId ||
      this.get('required') !== this.#required ||
      (withTiming && !this.#asksFor(this.timing))
    );
  }

  /** How many triggers wake it. */
  setRequired(count: number): void {
    this.set('required', (this.#required = count));
  }

  copyPosition(from: Activation): void {
    const { offset, size } = POSITION;
    this.#view.bytes.set(from.#view.bytes.subarray(offset, offset + size), offset);
  }

  get(word: keyof typeof WORDS): number {
    return Atomics.load(this.#words, WORDS[word] / 4);
  }

  set(word: keyof typeof WORDS, value: number): void {
    Atomics.store(this.#words, WORDS[word] / 4, value);
  }

  getLong(field: keyof typeof LONGS): bigint {
    return this.#data.getBigInt64(LONGS[field], true);
  }

  setLong(field: keyof typeof LONGS, value: bigint): void {
    this.#data.setBigInt64(LONGS[field], value, true);
  }

  setFlag(flag: number, on: boolean): void {
    if (on) Atomics.or(this.#words, WORDS.flags / 4, flag);
    else Atomics.and(this.#words, WORDS.flags / 4, ~flag);
  }

  get clockName(): string {
    return Buffer.from(this.#view.bytes.slice(CLOCK_NAME, CLOCK_NAME + 63))
      .toString()
      .split('\0')[0];
  }

  get rateDiff(): number {
    return this.#data.getFloat64(RATE_DIFF, true);
  }

  get cpuLoad(): number[] {
    return [0, 4, 8].map((offset) => this.#data.getFloat32(CPU_LOAD + offset, true));
  }

  /** Asks the driver to change from its next cycle on. One that is not running changes `now`. */
  setTiming(timing: Timing, now: boolean): void {
    const { quantum, rate } = (this.timing = timing);
    if (!this.#asksFor(timing)) {
      const seq = this.get('targetSeq');
      this.set('targetSeq', seq + 1);
      this.setLong('targetDuration', BigInt(quantum));
      this.set('targetRateNum', 1);
      this.set('targetRate', rate);
      this.set('targetSeq', seq + 2);
    }
    if (now) this.adoptTiming();
  }

  adoptTiming(): void {
    this.setLong('duration', this.getLong('targetDuration'));
    this.set('rateNum', 1);
    this.set('rate', this.get('targetRate'));
  }

  /** Takes the node out of the cycle, and returns whether its targets are still owed their trigger. */
  deactivate(): boolean {
    return Atomics.exchange(this.#words, WORDS.status / 4, STATUS.inactive) <= STATUS.awake;
  }

  /** Makes it wait for its peers in a new cycle, and returns whether it takes part. */
  arm(): boolean {
    this.set('pending', this.get('required'));
    const status = this.get('status');
    return (
      status !== STATUS.inactive &&
      Atomics.compareExchange(this.#words, WORDS.status / 4, status, STATUS.notTriggered) === status
    );
  }

  /** Counts it down, and wakes it if it waited for nothing else. */
  trigger(): void {
    if (Atomics.sub(this.#words, WORDS.pending / 4, 1) !== 1) return;
    if (
      Atomics.compareExchange(
        this.#words,
        WORDS.status / 4,
        STATUS.notTriggered,
        STATUS.triggered,
      ) !== STATUS.notTriggered
    )
      return;
    this.setLong('signalTime', process.hrtime.bigint());
    signalEventFd(this.wakeFd);
  }

  close(): void {
    for (const release of this.#releases.splice(0)) release();
  }

  #asksFor({ quantum, rate }: Timing): boolean {
    const asked = [
      this.getLong('targetDuration'),
      this.get('targetRateNum'),
      this.get('targetRate'),
    ];
    return asked[0] === BigInt(quantum) && asked[1] === 1 && asked[2] === rate;
  }

  #own<Thing>(thing: Thing, release: (thing: Thing) => void): Thing {
    this.#releases.push(() => release(thing));
    return thing;
  }
}
