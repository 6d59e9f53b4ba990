import type { EventsOf, Interface, MethodsOf } from '@pipewire-ts/protocol';
import { encodePod } from '@pipewire-ts/spa-pod';
import { Charge } from './accounts.js';
import type { Client } from './client.js';
import type { Global } from './global.js';
import type { Report } from './outbox.js';
import { Refusal } from './refusal.js';

const PROXY_BYTES = 1024;

let serial = 0;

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
  readonly #serial = serial++;
  readonly #charge: Charge;
  readonly #cleanUps: (() => void)[] = [];
  /** The requests that await the client's confirmation, by `seq`, with what it has objected. */
  #requests?: Map<number, Refusal | undefined>;
  #nextPing?: Promise<void>;

  /** @throws `ENOSPC` if the client has no room for it. */
  constructor(
    readonly client: Client,
    readonly id: number,
    readonly kind: Kind,
    readonly version: number,
  ) {
    this.#charge = new Charge(client.account, { memory: PROXY_BYTES });
  }

  // Typed through `this`, so that a resource of any interface is still a `Resource`.
  answer<Of extends Interface>(this: Resource<Of>, methods: Methods<Of>): void {
    this.methods = methods;
  }

  /** Sends an event now, and returns its `seq`. */
  send<Of extends Interface, Name extends keyof EventsOf<Of> & string>(
    this: Resource<Of>,
    event: Name,
    args: EventsOf<Of>[Name],
  ): number {
    if (!this.alive || this.client.destroyed) return -1;
    return this.client.send(this.id, this.kind.events.encode(event, args));
  }

  /**
   * Sends an event, and resolves once the client has handled it or has gone. It fails only if the
   * client refuses this very event: a node that refuses some Props can still be linked.
   */
  request<Of extends Interface, Name extends keyof EventsOf<Of> & string>(
    this: Resource<Of>,
    event: Name,
    args: EventsOf<Of>[Name],
  ): Promise<void> {
    // Not async: a function that waits keeps its arguments, for as long as the client likes.
    return this.#confirmed(this.send(event, args));
  }

  /** A `request` on behalf of another client. @throws `EBUSY` while this one is far behind. */
  forward<Of extends Interface, Name extends keyof EventsOf<Of> & string>(
    this: Resource<Of>,
    event: Name,
    args: EventsOf<Of>[Name],
  ): Promise<void> {
    this.client.line.checkKeepsUp(encodePod(this.kind.events.encode(event, args).payload).length);
    return this.request(event, args);
  }

  /** The client has reported an error about the event with this `seq`. */
  refused(seq: number, refusal: Refusal): void {
    if (this.#requests?.has(seq) && !this.#requests.get(seq)) this.#requests.set(seq, refusal);
  }

  /**
   * Has `report` run in its turn, unless the proxy has gone by then. It replaces a waiting report on
   * the same `subject`. `bytes` is the memory that it holds on to.
   */
  report(report: Report, subject?: string, bytes?: number): void {
    if (!this.alive || this.client.destroyed) return;
    const { line } = this.client;
    const key = subject === undefined ? undefined : `${this.#serial} ${subject}`;
    line.outbox.post((merged) => (this.alive ? report(merged) : undefined), key, bytes);
    if (line.outbox.bytes > 0) line.settle();
  }

  /** Reports the info of the proxy's object, as it is by then. */
  describe<Of extends Interface>(this: Resource<Of>, infoOf: () => EventsOf<Of>['info']): void {
    this.report(() => void this.send('info', infoOf()), 'info');
  }

  /** Resolves once the client has handled all earlier events, or has gone. One ping serves many callers. */
  roundtrip(): Promise<void> {
    return (this.#nextPing ??= Promise.resolve().then(() => {
      this.#nextPing = undefined;
      return this.alive ? this.client.ping(this.id) : undefined;
    }));
  }

  whenDestroyed(cleanUp: () => void): void {
    if (this.alive) this.#cleanUps.push(cleanUp);
    else cleanUp();
  }

  destroy(): void {
    if (!this.alive) return;
    this.alive = false;
    this.#charge.release();
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
    this.client.forget(this);
  }

  async #confirmed(seq: number): Promise<void> {
    if (!this.alive) return;
    const requests = (this.#requests ??= new Map<number, Refusal | undefined>());
    requests.set(seq, undefined);
    await this.roundtrip();
    const refusal = requests.get(seq);
    requests.delete(seq);
    if (refusal) throw refusal;
  }
}
