import { addon } from './addon.js';
import type { Processor } from './cycle.js';
import { releaseHandle } from './memory.js';

/** What has passed a node's inputs over some time. The arrays have a value for each possible port. */
export interface LevelSums {
  frames: number;
  peaks: Float64Array;
  squareSums: Float64Array;
}

interface Bindings {
  createMeter(): Processor;
  takeLevels(meter: Processor): LevelSums;
}

/** Measures a node's inputs within the realtime cycle. */
export class LevelMeter {
  readonly #native = addon<Bindings>();
  readonly processor = this.#native.createMeter();

  /** All since the last call. It gives no frames, and loses none, while a cycle is adding to them. */
  take(): LevelSums {
    return this.#native.takeLevels(this.processor);
  }

  close(): void {
    releaseHandle(this.processor);
  }
}
