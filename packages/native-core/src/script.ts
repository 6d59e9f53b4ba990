import { addon } from './addon.js';
import { MAX_CALL_FRAMES, type Processor } from './cycle.js';

/** The size of one port's part of a script's memory. */
export const SLOT_BYTES = MAX_CALL_FRAMES * Float32Array.BYTES_PER_ELEMENT;

/** Where the cycle writes each 64-bit float of a script's clock. It reads `speed`, unless that is 0. */
export const CLOCK_FIELDS = {
  time: 0,
  position: 1,
  transportPosition: 2,
  bpm: 3,
  beat: 4,
  beatsPerBar: 5,
  speed: 6,
} as const;

/** The same memory as 32-bit integers. */
export const CLOCK_WORDS = {
  nanosecondsLow: 14,
  nanosecondsHigh: 15,
  frames: 16,
  rate: 17,
  graphRate: 18,
  quantum: 19,
  driving: 20,
  transportState: 21,
  /** A script sets this to 1 for a cycle without outputs. */
  silent: 22,
} as const;

export const CLOCK_BYTES = 96;

interface Bindings {
  createScriptProcessor(): Processor;
  createScriptAdapter(playback: boolean): Processor;
  startCycle: typeof startCycle;
  attachScript: typeof attachScript;
  detachScript: typeof detachScript;
  discardPages: typeof discardPages;
  serveLoop: typeof serveLoop;
}

/** A processor that gives the function of {@link attachScript} each port's data in its slot. */
export function createScriptProcessor(): Processor {
  return addon<Bindings>().createScriptProcessor();
}

/** An audio stream whose interleaved frames that function finds at the start of its memory. */
export function createScriptAdapter(direction: 'playback' | 'capture'): Processor {
  return addon<Bindings>().createScriptAdapter(direction === 'playback');
}

/**
 * Runs a loop on the calling worker until the worker ends. While cycles come and end, it keeps the
 * timerfd `alarm` from going off.
 */
export function serveLoop(ticket: number, alarm: number): void {
  addon<Bindings>().serveLoop(ticket, alarm);
}

/**
 * Gives the served loop's nodes that have this script's id their work. The arrays lie in
 * SharedArrayBuffers. `signals` starts with the count of commands, whether the node runs, and the
 * heartbeat. `attend` is called before `process` if that count has changed or the node does not run.
 * Either can set the clock's word `silent`, which ends the cycle without outputs.
 */
export function attachScript(
  id: number,
  memory: Uint8Array,
  clock: Float64Array,
  signals: Int32Array,
  process: () => void,
  attend: () => void,
): void {
  addon<Bindings>().attachScript(id, memory, clock, signals, process, attend);
}

/** Lets go of a script. Never call it from within a cycle. */
export function detachScript(id: number): void {
  addon<Bindings>().detachScript(id);
}

/** Makes the whole pages within a view of shared memory zeros that are not resident. */
export function discardPages(memory: Uint8Array): void {
  addon<Bindings>().discardPages(memory);
}

/** For a script whose node drives by itself: starts a cycle, if the node is driving. */
export function startCycle(script: number): boolean {
  return addon<Bindings>().startCycle(script);
}
