import { addon } from './addon.js';
import type { Converter } from './dsp.js';
import type { EventFd, Handle, Mapping } from './memory.js';

/** The most frames in one cycle. */
export const MAX_QUANTUM = 65_536;

/** The most frames in a cycle of a daemon whose configuration does not raise that limit. */
export const USUAL_QUANTUM_LIMIT = 8192;

/** The most frames in one call of a script. A longer cycle takes several. */
export const MAX_CALL_FRAMES = 8192;

/** The most ports of a node in each direction. */
export const MAX_PORTS = 64;

/** A node's work in each cycle. */
export type Processor = Handle<'processor'>;

/** Where a shared record starts. */
export interface Region {
  mapping: Mapping;
  offset: number;
}

/** A buffer of `size` bytes, and the record that says how much of it is valid. */
export interface CycleBuffer {
  chunk: Region;
  data: Region;
  size: number;
}

/** One link's end on a port. Only an input's links have buffers of their own. */
export interface CycleMix {
  io: Region;
  async: boolean;
  buffers: readonly CycleBuffer[];
}

/** What a port carries, in the addon's order. */
export const PORT_KINDS = { audio: 0, midi: 1, video: 2, pcm: 3 };

/** Only an output has buffers of its own. A planar PCM port lists each block of each buffer. */
export interface CyclePort {
  kind: number;
  /** Where a script finds the port's data. */
  slot: number;
  /** For a script's video port: names the set of buffers that its ids refer to; 0 for none. */
  generation?: number;
  buffers: readonly CycleBuffer[];
  mixes: readonly CycleMix[];
  /** A video stream's port has this in place of buffers. Without it, it is on hold. */
  frames?: Handle<'frames'>;
}

/** A node's activation record, and the eventfd that wakes it. */
export interface CycleTarget {
  activation: Region;
  wake: EventFd;
}

/**
 * How much of starting a cycle is left to a driver: nothing before PipeWire 0.3.72, then the
 * triggering of its targets, and since 1.4 also the counting of those that confirmed its clock.
 */
export const DRIVER_SCHEMES = { relayed: 0, direct: 1, confirmed: 2 };

/** What starts a driver's cycles: its timer, a demand, or its own script. */
export const DRIVER_MODES = { timer: 0, demand: 1, self: 2 };

/** What a node needs to drive. It does so while its position holds `clock`. */
export interface CycleDriver {
  scheme: number;
  clock: Region;
  /** Wakes the daemon. */
  daemon: EventFd;
  /** In nanoseconds; 0 for one quantum. */
  period: number;
}

/** The node whose turns a gate takes, so that it needs none of the graph's records. */
export interface CycleGuest {
  node: CycleTarget & { nodeId: number };
  /** What the guest takes for its driver. It must stay the same while the gate runs. */
  standIn: CycleTarget & { nodeId: number };
  /** How many triggers wake it, the gate's included. */
  required: number;
}

/** All that a node's cycle knows of the graph. */
export interface CycleSnapshot extends CycleTarget {
  /** The driver's clock and transport. */
  position?: Region;
  driver?: CycleDriver;
  /** Makes a node that was added with a timer a gate. */
  guest?: CycleGuest;
  targets: readonly (CycleTarget & { nodeId: number })[];
  inputs: readonly CyclePort[];
  outputs: readonly CyclePort[];
  /** An audio stream without one is on hold. */
  converter?: Converter;
  /** With `converter`: the gain of each of the stream's channels. */
  gains?: readonly number[];
}

/** The control side of a realtime loop. No method waits for the loop's thread, except `close`. */
export interface Loop {
  /** Adds a node and returns its id. With one of `DRIVER_MODES` it can drive. On a worker's loop, `script` is the id of its script. */
  add(processor: Processor, mode?: number, script?: number): number;
  /** Takes effect as a whole, from the next cycle on. */
  publish(node: number, snapshot: CycleSnapshot): void;
  start(node: number): void;
  stop(node: number): void;
  remove(node: number): void;
  /** Names what to call when the node has something for its reader, or room for its writer. */
  onBell(node: number, listener: () => void): void;
  /** Has the node's processor look at its requests soon, even if the node is stopped. */
  nudge(node: number): void;
  /** Asks a driver for one cycle, and returns the number of that demand. */
  demand(node: number): number;
  /** Fills in how often the node missed cycles, and the number of its last demand that is over. */
  status(node: number, counters: Float64Array): void;
  /** Whether the loop's thread got realtime priority. */
  realtime(): boolean;
  /**
   * Has a worker's loop run at the priority of another thread, whose id it gives. That thread may
   * have realtime priority from before.
   */
  borrowPriority(): number | undefined;
  /** What a worker passes to `serveLoop`. */
  ticket(): number;
  close(): void;
}

/** A loop's calls to the thread that controls it. */
export interface LoopListener {
  /** A node has news. */
  attention: (node: number) => void;
  /** The loop's thread is running, and has asked the kernel for realtime priority. */
  claimed: (threadId: number, granted: boolean) => void;
}

interface Bindings {
  createIdleProcessor(): Processor;
  Loop: new (
    ownThread: boolean,
    attention: LoopListener['attention'],
    claimed: LoopListener['claimed'],
  ) => Loop;
}

/** Creates a loop that a native thread or a worker runs. It does not keep the process alive. */
export function createLoop(runner: 'thread' | 'worker', listener: LoopListener): Loop {
  return new (addon<Bindings>().Loop)(runner === 'thread', listener.attention, listener.claimed);
}

/** For a node that has no work but keeping the clock. */
export function createIdleProcessor(): Processor {
  return addon<Bindings>().createIdleProcessor();
}
