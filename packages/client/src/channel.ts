import type { EventsOf, Interface, MethodsOf } from '@pipewire-ts/protocol';
import type { Session } from './session.js';

/** Receives an object's events as they are on the wire, each with its `seq`. */
export type Handlers<Kind extends Interface> = {
  [Name in keyof EventsOf<Kind>]?: (args: EventsOf<Kind>[Name], seq: number) => void;
};

/** Receives what the core says about an object. */
export interface Lifecycle {
  bound?(globalId: number): void;
  /** Answers the daemon's question whether all earlier events are handled. By default, at once. */
  pinged?(pong: () => void): void;
  failed?(error: Error): void;
  /** The daemon removed the object, or the connection ended for the given reason. */
  removed?(reason?: Error): void;
}

/** The messages to and from one object of a connection. */
export class Channel<Kind extends Interface = Interface> {
  handlers: Handlers<Kind> = {};
  lifecycle: Lifecycle = {};
  /** Once false, nothing is sent or delivered: the id may come to mean another object. */
  alive = true;

  constructor(
    readonly session: Session,
    readonly kind: Kind,
    readonly id: number,
  ) {}

  send<Name extends keyof MethodsOf<Kind> & string>(
    method: Name,
    args: MethodsOf<Kind>[Name],
  ): void {
    if (this.alive) this.session.send(this.id, this.kind.methods.encode(method, args));
  }

  destroy(): void {
    // The connection's own client lasts as long as the connection.
    if (this.id === this.session.client.id) return;
    if (this.alive) this.session.core.send('destroy', { id: this.id });
    this.alive = false;
  }
}
