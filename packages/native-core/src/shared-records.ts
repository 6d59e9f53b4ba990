// The records that PipeWire's processes share. Only the addon knows their layout and their protocol,
// which native/cycle/shared_layout.h describes.
import { addon } from './addon.js';
import { mapMemory, releaseHandle, type Mapping } from './memory.js';

/** A range of bytes within a record. */
export interface Area {
  offset: number;
  size: number;
}

/** The frames of one cycle, and the frames of one second. */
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

/** The fields of an activation record that a server sets. */
export interface ActivationChanges {
  /** How many triggers wake the node. */
  required?: number;
  /** Confirms that the node follows this driver. Drivers skip a node until then. */
  driverId?: number;
  /** Whether the node's client activates the record and confirms its driver by itself. */
  joinsItself?: boolean;
  /** Whether the node is woken, but not waited for. */
  async?: boolean;
  /** Whether the node, while it drives, signals the server after each cycle. */
  profiled?: boolean;
}

/** A node's latest turn. The times are nanoseconds on the monotonic clock. */
export interface TurnState {
  /** The status as a profiler reports it. */
  status: number;
  /** Whether the node takes part in cycles. */
  active: boolean;
  /** The driver that the node has confirmed. */
  driverId: number;
  xruns: number;
  previousSignal: bigint;
  signal: bigint;
  awake: bigint;
  finish: bigint;
}

/** A driver's clock, under the names that the Profiler param uses. */
export interface DriverClock {
  flags: number;
  name: string;
  nsec: bigint;
  rate: { num: number; denom: number };
  position: bigint;
  duration: bigint;
  delay: bigint;
  rateDiff: number;
  nextNsec: bigint;
  transportState: number;
  cycle: number;
}

/** The share of a cycle that the graph's work takes, averaged over three lengths of time. */
export type DriverLoad = Record<'loadFast' | 'loadMedium' | 'loadSlow', number>;

interface Bindings {
  activationAreas: Record<'whole' | 'position' | 'clock', Area>;
  emptyBufferIo(): Uint8Array;
  emptyChunk(stride: number): Uint8Array;
  readGraphClock(clock: Mapping, numbers: Float64Array): void;
  resetActivation(record: Mapping, nodeId: number, video: VideoTiming): void;
  updateActivation(record: Mapping, changes: ActivationChanges): void;
  isActivationIntact(record: Mapping, nodeId: number, required: number): boolean;
  asksForTiming(record: Mapping, quantum: number, rate: number): boolean;
  askForTiming(record: Mapping, quantum: number, rate: number, now: boolean): void;
  copyPosition(record: Mapping, source: Mapping): void;
  activate(record: Mapping): void;
  deactivate(record: Mapping): boolean;
  triggerActivation(record: Mapping, wakeFd: number): void;
  armTargets(driver: Mapping, driverId: number, targets: Mapping[]): void;
  readTurn(record: Mapping): TurnState;
  readDriverClock(record: Mapping): DriverClock;
  readDriverLoad(record: Mapping): DriverLoad;
}

const native = addon<Bindings>;
const clockNumbers = new Float64Array(new ArrayBuffer(3 * Float64Array.BYTES_PER_ELEMENT));

/** The extent of an activation record, and the parts of it that a client is told of separately. */
export const activationAreas = (): Bindings['activationAreas'] => native().activationAreas;

/** The bytes of a link's `spa_io_buffers` while the link holds no buffer. */
export const emptyBufferIo = (): Uint8Array => native().emptyBufferIo();

/** The bytes of the `spa_chunk` of a block that holds no data yet. */
export const emptyChunk = (stride: number): Uint8Array => native().emptyChunk(stride);

/** Reads the clock at the start of a mapping. `id` is that of the node that keeps the clock. */
export function readGraphClock(clock: Mapping): Timing & { id: number } {
  native().readGraphClock(clock, clockNumbers);
  return { id: clockNumbers[0], rate: clockNumbers[1], quantum: clockNumbers[2] };
}

/**
 * A server's access to a node's activation record. Peers can write the record at any time, so what
 * is read from it proves nothing. After `close` it reads as zeros, and changing it has no effect.
 */
export class ActivationRecord {
  readonly mapping: Mapping;

  /** `fd` holds the record, and the eventfd `wakeFd` wakes the node. Both stay the caller's. */
  constructor(
    fd: number,
    private readonly wakeFd: number,
    private readonly nodeId: number,
  ) {
    this.mapping = mapMemory(fd, 0, activationAreas().whole.size);
  }

  get turn(): TurnState {
    return native().readTurn(this.mapping);
  }

  get clock(): DriverClock {
    return native().readDriverClock(this.mapping);
  }

  get load(): DriverLoad {
    return native().readDriverLoad(this.mapping);
  }

  /** Writes the whole record as that of a node that has yet to run. */
  reset(video: VideoTiming): void {
    native().resetActivation(this.mapping, this.nodeId, video);
  }

  update(changes: ActivationChanges): void {
    native().updateActivation(this.mapping, changes);
  }

  /** Whether the version and the clock's id are as `reset` left them, and the count is `required`. */
  isIntact(required: number): boolean {
    return native().isActivationIntact(this.mapping, this.nodeId, required);
  }

  /** Asks the node to drive with this timing from its next cycle on. With `now`, the clock changes at once. */
  askFor({ quantum, rate }: Timing, now: boolean): void {
    native().askForTiming(this.mapping, quantum, rate, now);
  }

  asksFor({ quantum, rate }: Timing): boolean {
    return native().asksForTiming(this.mapping, quantum, rate);
  }

  /** Copies the clock and the transport of another record. */
  copyPosition(source: ActivationRecord): void {
    native().copyPosition(this.mapping, source.mapping);
  }

  /** Lets the node take part from the next cycle on. */
  activate(): void {
    native().activate(this.mapping);
  }

  /** Takes the node out of the cycle, and returns whether its targets are still owed their trigger. */
  deactivate(): boolean {
    return native().deactivate(this.mapping);
  }

  /** Counts the node down, and wakes the node if it waited for nothing else. It never blocks. */
  trigger(): void {
    native().triggerActivation(this.mapping, this.wakeFd);
  }

  /** Starts a cycle on behalf of this driver. `targets` are its followers and the driver itself. */
  startCycle(targets: readonly ActivationRecord[]): void {
    const mappings = targets.map(({ mapping }) => mapping);
    native().armTargets(this.mapping, this.nodeId, mappings);
    for (const target of targets) target.trigger();
  }

  close(): void {
    releaseHandle(this.mapping);
  }
}
