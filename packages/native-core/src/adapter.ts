import { addon } from './addon.js';
import type { Processor } from './cycle.js';

/** Where an audio stream stood when its last cycle began. Both are 0 before the first. */
export interface AdapterTiming {
  /** On the monotonic clock. */
  nanoseconds: number;
  frames: number;
}

interface Bindings {
  adapterTiming(adapter: Processor, numbers: Float64Array): void;
  setAdapterSpeed(adapter: Processor, speed: number): void;
}

const numbers = new Float64Array(new ArrayBuffer(16));

/** For the processor of a ring or a script adapter. */
export function adapterTiming(adapter: Processor): AdapterTiming {
  addon<Bindings>().adapterTiming(adapter, numbers);
  return { nanoseconds: numbers[0], frames: numbers[1] };
}

/** From 0.5 to 2. It takes a converter that resamples. */
export function setAdapterSpeed(adapter: Processor, speed: number): void {
  addon<Bindings>().setAdapterSpeed(adapter, speed);
}
