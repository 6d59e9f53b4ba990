import { EventEmitter } from 'node:events';
import type { Props } from '@pipewire-ts/protocol';
import type { Sponsor } from './sponsor.js';
import { Accounts } from './accounts.js';
import type { Client } from './client.js';
import type { Global } from './global.js';
import type { ServerLimits } from './limits.js';

/** An id rests for this long, so that a request for an old object rarely meets a new one. */
const RESTING_IDS = 32;

type GlobalType<Kind> = abstract new (...args: never[]) => Kind;

interface ContextEvents {
  /** Something has changed that the scheduler has to look at. */
  graph: [];
  /** An object has come, gone or changed in a way that the policy has to look at. */
  object: [global: Global];
  /** A client's permissions have changed. */
  permissions: [client: Client];
}

/** What all of a server's objects share. */
export class Context extends EventEmitter<ContextEvents> {
  readonly globals = new Map<number, Global>();
  readonly clients = new Set<Client>();
  readonly accounts: Accounts;
  /** Whom the server is making nodes or devices for, by the token in their properties. */
  readonly sponsors = new Map<string, Sponsor>();
  readonly #registered = new Map<unknown, Set<Global>>();
  readonly #freeIds: number[] = [];
  #serial = 0;

  constructor(
    /** The core's properties. */
    readonly props: Props,
    readonly limits: ServerLimits,
    readonly warn: (message: string) => void,
  ) {
    super();
    this.accounts = new Accounts(limits, this.clients);
  }

  /** The objects of one class that clients can see, oldest first. */
  all<Kind extends Global>(type: GlobalType<Kind>): Kind[] {
    const registered = [...(this.#registered.get(type) ?? [])];
    return registered.filter(({ destroyed }) => !destroyed) as unknown as Kind[];
  }

  reserve(global: Global): { id: number; serial: number } {
    const id =
      this.#freeIds.length > RESTING_IDS
        ? this.#freeIds.shift()!
        : this.globals.size + this.#freeIds.length;
    this.globals.set(id, global);
    return { id, serial: this.#serial++ };
  }

  announce(global: Global): void {
    const type = global.constructor;
    this.#registered.set(type, (this.#registered.get(type) ?? new Set()).add(global));
    for (const client of this.clients) client.registries.review(global.id);
    this.changed(global);
  }

  withdraw(global: Global): void {
    this.globals.delete(global.id);
    this.#registered.get(global.constructor)?.delete(global);
    this.#freeIds.push(global.id);
    for (const client of this.clients) {
      client.registries.review(global.id);
      client.permissions.delete(global.id);
    }
    this.changed(global);
  }

  /** Has the scheduler look at the graph, and the policy at `global`, after the messages at hand. */
  changed(global?: Global): void {
    if (global) this.emit('object', global);
    this.emit('graph');
  }

  /** For work that no request is waiting for: its failure must not end the host process. */
  guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.warn(`The graph could not be updated: ${(error as Error).stack}`);
    }
  }
}
