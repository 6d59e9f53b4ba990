import { quantumOf, type Block, type Cycle } from '../cycles.js';

/** As many as pw-profiler's log has columns for. */
export const MAX_FOLLOWERS = 64;

/** Microseconds from the start of the cycle, which are negative for a step of an earlier cycle. */
export interface FollowerTiming {
  id: number;
  name: string;
  status: number;
  xruns?: number;
  signal: number;
  awake: number;
  finish: number;
}

/** One cycle, in microseconds. */
export interface Timing {
  /** Since the start of the cycle before. */
  period: number;
  /** The period that the clock's rate calls for. */
  expected: number;
  /** The time that the whole graph took. */
  busy: number;
  /** Between the driver and its hardware. */
  delay: number;
  /** A follower keeps its index, and is missing from cycles that it had no part in. */
  followers: (FollowerTiming | undefined)[];
}

const microseconds = (start = 0n, end = 0n): number => Number(end - start) / 1000;

/** Measures the cycles of the first driver that it sees. */
export class Stopwatch {
  driver?: Block;
  /** Whether any follower was left out. */
  overflowed = false;
  readonly #indexes = new Map<string, number>();

  measure(cycle: Cycle): Timing | undefined {
    const { driverBlock: driver, clock = {} } = cycle;
    if (!driver || driver.id !== (this.driver ??= driver).id) return undefined;
    const followers: Timing['followers'] = [];
    for (const { id = 0, name = '', status = 0, xruns, ...times } of cycle.followerBlock ?? []) {
      const index = this.#indexOf(`${id} ${name}`);
      const [signal, awake, finish] = [times.signal, times.awake, times.finish].map((time) =>
        microseconds(driver.signal, time),
      );
      if (index === undefined) this.overflowed = true;
      else if (status !== 0) followers[index] = { id, name, status, xruns, signal, awake, finish };
    }
    return {
      period: microseconds(driver.previousSignal, driver.signal),
      expected: quantumOf(cycle) / 1000 / (clock.rateDiff || 1),
      busy: microseconds(driver.signal, driver.finish),
      delay: clock.rate?.denom ? (Number(clock.delay ?? 0n) * 1e6) / clock.rate.denom : 0,
      followers,
    };
  }

  #indexOf(key: string): number | undefined {
    const indexes = this.#indexes;
    if (!indexes.has(key) && indexes.size < MAX_FOLLOWERS) indexes.set(key, indexes.size);
    return indexes.get(key);
  }
}
