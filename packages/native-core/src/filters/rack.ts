import { addon } from '../addon.js';
import { releaseHandle, type Handle } from '../memory.js';
import { fromAddon } from './filter.js';
import type { FilterNetwork } from './network.js';

interface Bindings {
  createRack(inputs: number, outputs: number): Handle<'rack'>;
  insertIntoRack(rack: Handle<'rack'>, network: Handle<'network'>, fadeFrames: number): void;
  collectRack(rack: Handle<'rack'>): boolean;
  restRack(rack: Handle<'rack'>): void;
}

/** Holds the network that a group runs, and fades over to the next one. */
export class Rack {
  readonly handle: Handle<'rack'>;

  constructor(
    readonly inputs: number,
    readonly outputs: number,
  ) {
    this.handle = addon<Bindings>().createRack(inputs, outputs);
  }

  /** The fade starts once an earlier one is over. */
  insert(network: FilterNetwork, fadeFrames: number): void {
    try {
      addon<Bindings>().insertIntoRack(this.handle, network.handle, fadeFrames);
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

  close(): void {
    releaseHandle(this.handle);
  }
}
