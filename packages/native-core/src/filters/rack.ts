import { addon } from '../addon.js';
import { releaseHandle, type Handle } from '../memory.js';
import { fromAddon } from './filter.js';
import type { FilterNetwork } from './network.js';

interface Bindings {
  createRack(inputs: number, outputs: number): Handle<'rack'>;
  insertIntoRack(
    rack: Handle<'rack'>,
    network: Handle<'network'>,
    fadeFrames: number,
    latency: number,
  ): void;
  collectRack(rack: Handle<'rack'>): boolean;
  restRack(rack: Handle<'rack'>): void;
  takeRackTroubles(rack: Handle<'rack'>): number;
  presentRackRun(rack: Handle<'rack'>): number;
}

/** In the order of the addon's bits. */
const TROUBLES = ['notFinite', 'tooSlow'] as const;

/** Holds the network that a group runs, and fades over to the next one. */
export class Rack {
  readonly handle: Handle<'rack'>;

  constructor(
    readonly inputs: number,
    readonly outputs: number,
  ) {
    this.handle = addon<Bindings>().createRack(inputs, outputs);
  }

  /** A number that no other run of the network has, or 0 between runs. */
  get presentRun(): number {
    return addon<Bindings>().presentRackRun(this.handle);
  }

  /** The fade starts once an earlier one is over, and the network's latency, up to 2 s, has passed. */
  insert(network: FilterNetwork, fadeFrames: number): void {
    try {
      const latency = Math.ceil(Math.min(network.latency, 2 * network.rate));
      addon<Bindings>().insertIntoRack(this.handle, network.handle, fadeFrames, latency);
    } catch (error) {
      throw fromAddon(error);
    }
  }

  /** Frees the networks that have faded out. Returns whether all fades are over. */
  collect(): boolean {
    return addon<Bindings>().collectRack(this.handle);
  }

  /** For a group that stands still: ends all fades, and forgets the sound so far. */
  rest(): void {
    addon<Bindings>().restRack(this.handle);
  }

  /** What has gone wrong since the last call. Each trouble is told once for a network. */
  takeTroubles(): (typeof TROUBLES)[number][] {
    const bits = addon<Bindings>().takeRackTroubles(this.handle);
    return TROUBLES.filter((_, bit) => bits & (1 << bit));
  }

  close(): void {
    releaseHandle(this.handle);
  }
}
