import type { ProcessLatency } from '@pipewire-ts/spa-node/internal';
import type { Direction, Param } from '@pipewire-ts/spa-pod';

/** A span of time as the sum of three parts: cycles, frames at the graph's rate, and nanoseconds. */
export interface Latency {
  minQuantum: number;
  maxQuantum: number;
  minRate: number;
  maxRate: number;
  minNs: number;
  maxNs: number;
}

export const NO_LATENCY = latencyFromParam({});

export function latencyFromParam({ minNs = 0n, maxNs = 0n, ...param }: Param<'Latency'>): Latency {
  const { minQuantum = 0, maxQuantum = 0, minRate = 0, maxRate = 0 } = param;
  return { minQuantum, maxQuantum, minRate, maxRate, minNs: Number(minNs), maxNs: Number(maxNs) };
}

export function latencyToParam(direction: Direction, latency: Latency): Param<'Latency'> {
  const [minNs, maxNs] = [latency.minNs, latency.maxNs].map((ns) => BigInt(Math.round(ns)));
  return { direction, ...latency, minNs, maxNs };
}

/** The range of latency over several paths, with the node's `own` latency added. */
export function combineLatencies(paths: readonly Latency[], own: ProcessLatency = {}): Latency {
  const extreme = (pick: typeof Math.min, key: keyof Latency, added = 0): number =>
    added + (paths.length > 0 ? pick(...paths.map((path) => path[key])) : 0);
  return {
    minQuantum: extreme(Math.min, 'minQuantum', own.quantum),
    maxQuantum: extreme(Math.max, 'maxQuantum', own.quantum),
    minRate: extreme(Math.min, 'minRate', own.rate),
    maxRate: extreme(Math.max, 'maxRate', own.rate),
    minNs: extreme(Math.min, 'minNs', own.ns),
    maxNs: extreme(Math.max, 'maxNs', own.ns),
  };
}

/** The middle of a latency's range, in seconds. */
export function latencySeconds(latency: Latency, quantum: number, rate: number): number {
  const frames =
    (latency.minQuantum + latency.maxQuantum) * quantum + latency.minRate + latency.maxRate;
  return ((rate > 0 ? frames / rate : 0) + (latency.minNs + latency.maxNs) / 1e9) / 2;
}
