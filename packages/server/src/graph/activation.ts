import { closeFd, createEventFd, mapView, signalEventFd } from '@pipewire-ts/native-core/internal';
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
const [CLOCK_NAME, RATE_DIFF, CPU_LOAD] = [568, 672, 2264];
/** The `rate` of the reposition, of the own segment, and of the position's eight. */
const SEGMENT_RATES = [64, 248, ...Array.from({ length: 8 }, (_, i) => 776 + 184 * i)].map(
  (start) => start + 24,
);

export interface Timing {
  quantum: number;
  rate: number;
}

/** A node's turn in the cycle, in memory that it shares with its peers, and the fds that wake it. */
export class Activation {
  readonly memory = Memory.allocate('activation', ACTIVATION_BYTES);
  readonly wakeFd = createEventFd();
  /** By which a driver wakes the server. */
  readonly doneFd = createEventFd();
  readonly #view = mapView(this.memory.fd, 0, ACTIVATION_BYTES);
  readonly #words = new Int32Array(
    this.#view.bytes.buffer,
    this.#view.bytes.byteOffset,
    ACTIVATION_BYTES / 4,
  );
  readonly #data = new DataView(
    this.#view.bytes.buffer,
    this.#view.bytes.byteOffset,
    ACTIVATION_BYTES,
  );

  constructor(nodeId: number) {
    this.set('status', STATUS.inactive);
    this.set('serverVersion', 1);
    this.set('clockId', nodeId);
    this.set('segmentCount', 1);
    this.setLong('transportOffset', -(2n ** 63n));
    this.setLong('syncTimeout', 5_000_000_000n);
    for (const at of [RATE_DIFF, ...SEGMENT_RATES]) this.#data.setFloat64(at, 1, true);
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
  setTiming({ quantum, rate }: Timing, now: boolean): void {
    if (this.getLong('targetDuration') !== BigInt(quantum) || this.get('targetRate') !== rate) {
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
    this.#view.release();
    this.memory.close();
    closeFd(this.wakeFd);
    closeFd(this.doneFd);
  }
}
