import { addon } from './addon.js';
import type { Processor } from './cycle.js';
import { releaseHandle } from './memory.js';

/** An event as it crossed a port. */
export interface MidiRecord {
  /** In seconds that the stream has run. */
  time: number;
  /** The frame within its cycle. */
  offset: number;
  /** A SPA control type. */
  type: number;
  /** Aligned for 32-bit words. */
  bytes: Uint8Array;
  /** The events that were dropped just before this one. */
  lost: number;
}

/** A queue's counters, in bytes since its start. */
export interface MidiQueueStatus {
  written: number;
  consumed: number;
  /** All before this has reached the peers. */
  delivered: number;
  overruns: number;
  /** When the next cycle starts, in seconds that the stream has run. */
  nextTime: number;
}

interface Bindings {
  createMidiQueue(output: boolean): Processor;
  writeMidi(queue: Processor, time: number, type: number, bytes: Uint8Array): boolean;
  readMidi(queue: Processor): ArrayBuffer;
  midiStatus(queue: Processor, counters: Float64Array): number;
  holdMidi(queue: Processor, held: boolean): void;
  awaitMidi(queue: Processor): void;
  flushMidi(queue: Processor): void;
}

const RECORD_HEAD_BYTES = 24;
const counters = new Float64Array(new ArrayBuffer(32));

/** 1 MiB of MIDI events between JavaScript and the realtime cycle. Each takes 32 bytes or more. */
export class MidiQueue {
  readonly processor: Processor;
  readonly #native = addon<Bindings>();
  #remains?: { status: MidiQueueStatus; records: MidiRecord[] };

  constructor(readonly direction: 'input' | 'output') {
    this.processor = this.#native.createMidiQueue(direction === 'output');
  }

  /** Returns whether the event fitted. */
  write(time: number, type: number, bytes: Uint8Array): boolean {
    return this.#native.writeMidi(this.processor, time, type, bytes);
  }

  /** Takes all that is queued. */
  read(): MidiRecord[] {
    if (this.#remains) return this.#remains.records.splice(0);
    const view = new DataView(this.#native.readMidi(this.processor));
    const records: MidiRecord[] = [];
    for (let at = 0; at < view.byteLength;) {
      const size = view.getUint32(at + 16, true);
      records.push({
        time: view.getFloat64(at, true),
        offset: view.getUint32(at + 8, true),
        type: view.getUint32(at + 12, true),
        lost: view.getUint32(at + 20, true),
        bytes: new Uint8Array(view.buffer, at + RECORD_HEAD_BYTES, size),
      });
      at += RECORD_HEAD_BYTES + Math.ceil(size / 8) * 8;
    }
    return records;
  }

  status(): MidiQueueStatus {
    if (this.#remains) return this.#remains.status;
    const nextTime = this.#native.midiStatus(this.processor, counters);
    const [written, consumed, delivered, overruns] = counters;
    return { written, consumed, delivered, overruns, nextTime };
  }

  /** While it is held, as it is at first, an output keeps its events and its time stands. */
  hold(held: boolean): void {
    this.#native.holdMidi(this.processor, held);
  }

  /** Asks for attention once, when an output has made progress. */
  awaitProgress(): void {
    this.#native.awaitMidi(this.processor);
  }

  /** Marks what was written as not to be sent. The node's next cycle or nudge drops it. */
  flush(): void {
    this.#native.flushMidi(this.processor);
  }

  /** Frees the memory. What was received stays readable. */
  close(): void {
    this.#remains ??= {
      records: this.direction === 'input' ? this.read() : [],
      status: this.status(),
    };
    releaseHandle(this.processor);
  }
}
