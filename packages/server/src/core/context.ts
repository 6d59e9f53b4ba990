import type { Props } from '@pipewire-ts/protocol';
import type { Client } from './client.js';
import type { Global } from './global.js';
import { Refusal } from './refusal.js';

/** What one server allows. */
export interface ServerLimits {
  /** Connections; 1,024 by default. */
  clients: number;
  /** Nodes, ports, links and other objects in all; 65,536 by default. */
  objects: number;
  /** The objects that one client can make, ports included; 8,192 by default. */
  objectsPerClient: number;
}

export const DEFAULT_LIMITS: ServerLimits = {
  clients: 1024,
  objects: 65_536,
  objectsPerClient: 8192,
};

/** An id rests for this long, so that a request for an old object rarely meets a new one. */
const RESTING_IDS = 32;

/** What all of a server's objects share. */
export class Context {
  readonly globals = new Map<number, Global>();
  readonly clients = new Set<Client>();
  /** Run in this order, once after any number of changes. */
  readonly reactions: (() => void)[] = [];
  readonly #freeIds: number[] = [];
  readonly #owned = new WeakMap<Client, number>();
  #serial = 0;
  #reacting = false;

  constructor(
    /** The core's properties. */
    readonly props: Props,
    readonly limits: ServerLimits,
    readonly warn: (message: string) => void,
  ) {}

  all<Kind extends Global>(type: abstract new (...args: never[]) => Kind): Kind[] {
    return [...this.globals.values()].filter(
      (global) => global instanceof type && global.registered && !global.destroyed,
    ) as unknown as Kind[];
  }

  reserve(global: Global): { id: number; serial: number } {
    const { owner } = global;
    const owned = (owner && this.#owned.get(owner)) ?? 0;
    if (this.globals.size >= this.limits.objects)
      throw new Refusal('ENOSPC', `The server has at most ${this.limits.objects} objects.`);
    if (owned >= this.limits.objectsPerClient)
      throw new Refusal('ENOSPC', `A client has at most ${this.limits.objectsPerClient} objects.`);
    if (owner) this.#owned.set(owner, owned + 1);
    const id =
      this.#freeIds.length > RESTING_IDS
        ? this.#freeIds.shift()!
        : this.globals.size + this.#freeIds.length;
    this.globals.set(id, global);
    return { id, serial: this.#serial++ };
  }

  announce(global: Global): void {
    for (const client of this.clients) client.review(global);
    this.changed();
  }

  withdraw(global: Global): void {
    this.globals.delete(global.id);
    this.#freeIds.push(global.id);
    if (global.owner) this.#owned.set(global.owner, this.#owned.get(global.owner)! - 1);
    for (const client of this.clients) {
      client.review(global);
      client.permissions.delete(global.id);
    }
    this.changed();
  }

  /** Has the scheduler and the policy look at the graph, after the messages at hand. */
  changed(): void {
    if (this.#reacting) return;
    this.#reacting = true;
    queueMicrotask(() => {
      this.#reacting = false;
      for (const react of this.reactions) {
        try {
          react();
        } catch (error) {
          this.warn(`The graph could not be updated: ${(error as Error).stack}`);
        }
      }
    });
  }
}
