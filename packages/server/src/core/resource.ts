import type { EventsOf, Interface, MethodsOf } from '@pipewire-ts/protocol';
import type { Client } from './client.js';
import type { Global } from './global.js';
import type { Refusal } from './refusal.js';

/** Serves a resource's methods. A promise delays the answer to the client's next Sync. */
export type Methods<Kind extends Interface> = {
  [Name in keyof MethodsOf<Kind>]?: (args: MethodsOf<Kind>[Name]) => void | Promise<unknown>;
};

/** The server's end of one of a client's proxies. */
export class Resource<Kind extends Interface = Interface> {
  methods: object = {};
  /** The object whose permissions apply to it. */
  global?: Global;
  /** The global that the client knows it by, if it implements that one. */
  implements?: Global;
  alive = true;
  /** The client has reported an error about an event. */
  onError?: (error: Refusal) => void;
  readonly #cleanUps: (() => void)[] = [];

  constructor(
    readonly client: Client,
    readonly id: number,
    readonly kind: Kind,
    readonly version: number,
  ) {}

  // Typed through `this`, so that a resource of any interface is still a `Resource`.
  answer<Of extends Interface>(this: Resource<Of>, methods: Methods<Of>): void {
    this.methods = methods;
  }

  send<Of extends Interface, Name extends keyof EventsOf<Of> & string>(
    this: Resource<Of>,
    event: Name,
    args: EventsOf<Of>[Name],
  ): void {
    if (this.alive) this.client.send(this.id, this.kind.events.encode(event, args));
  }

  /** Resolves once the client has handled all earlier events, or has gone. */
  roundtrip(): Promise<void> {
    return this.alive ? this.client.ping(this.id) : Promise.resolve();
  }

  whenDestroyed(cleanUp: () => void): void {
    if (this.alive) this.#cleanUps.push(cleanUp);
    else cleanUp();
  }

  destroy(): void {
    if (!this.alive) return;
    this.alive = false;
    for (const cleanUp of this.#cleanUps) cleanUp();
    this.client.forget(this);
  }
}
