import { EventEmitter } from 'node:events';
import { closeFd, leaveFdToCaller } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { DBusError, Message, MessageBus } from 'dbus-native';
import { dialBus } from './address.js';
import { DAEMON, propertyCall } from './calls.js';
import { FdStream } from './fd-stream.js';

/** One interface of an object on the bus. */
export interface BusObject {
  /** The name of the service that has the object. */
  destination: string;
  /** The object's path. */
  path: string;
  /** The interface's name. */
  interface: string;
}

/** A method, and what to give it. */
export interface MethodCall extends BusObject {
  /** The method's name. */
  member: string;
  /** The types of the arguments, such as `'oa{sv}'`. */
  signature?: string;
  /** The arguments. Write a variant as `[signature, value]`, and a dictionary as a list of pairs. */
  body?: unknown[];
}

/** A method's reply, or a signal. */
export interface BusMessage {
  /** The unique name of the connection that sent it. */
  sender: string;
  /**
   * The message's values. Variants are unwrapped, dictionaries with string keys are objects, and
   * 64-bit numbers are bigints.
   */
  body: unknown[];
  /** A reply's fds, which the caller closes. A value of type `h` is an index into these. */
  fds: number[];
}

/** The signals that a subscription gets. */
export interface SignalMatch {
  /** The unique name of the connection that sends the signals; any connection by default. */
  sender?: string;
  /** The object that sends the signals; any object by default. */
  path?: string;
  /** The interface that declares the signal. */
  interface: string;
  /** The signal's name. */
  member: string;
}

/** The options of {@link connectBus}. */
export interface BusOptions {
  /**
   * Aborting makes connecting fail with the signal's reason. Without a signal, the wait has no
   * limit.
   */
  signal?: AbortSignal;
  /** With `false`, the process can exit while the connection is open, even during a call. */
  keepProcessAlive?: boolean;
}

/** The events of a {@link Bus}. */
export interface BusEvents {
  /** The connection has ended. Pending calls fail with the same error. */
  close: [reason: PipeWireError];
}

/** A service or the bus has refused a call. The code is `ERR_DBUS`. */
export class BusError extends PipeWireError {
  override name = 'BusError';

  /** @internal */
  constructor(
    /** Such as `'org.freedesktop.DBus.Error.ServiceUnknown'`. */
    readonly errorName: string,
    message: string,
  ) {
    super('ERR_DBUS', message);
  }
}

const SIGNAL = 4;

/** A connection to a D-Bus daemon. */
export class Bus extends EventEmitter<BusEvents> {
  /** The unique name that the bus has given this connection. */
  name = '';
  readonly #stream: FdStream;
  readonly #client: MessageBus;
  readonly #subscriptions = new Set<[SignalMatch, (signal: BusMessage) => void]>();
  #endReason?: PipeWireError;

  /** @internal */
  constructor(stream: FdStream, client: MessageBus) {
    super();
    this.setMaxListeners(0);
    this.#stream = stream;
    this.#client = client;
    const lose = (cause: Error): void => {
      const message = `The connection to D-Bus has ended: ${cause.message}`;
      this.#end(new PipeWireError('ERR_DISCONNECTED', message, { cause }));
    };
    // The library answers others' calls, and can throw on odd ones. That must not end the process.
    client.connection.on('error', lose).on('handlerError', () => {});
    client.connection.prependListener('message', (message: Message) => this.#receive(message));
  }

  /** Whether the connection has ended. */
  get closed(): boolean {
    return this.#endReason !== undefined;
  }

  /**
   * Calls a method, and waits for its reply until `signal` aborts.
   * @throws A {@link BusError} if it is refused, `ERR_INVALID_ARGUMENT` or `ERR_DISCONNECTED`.
   */
  async call(call: MethodCall, signal?: AbortSignal): Promise<BusMessage> {
    if (this.#endReason) throw this.#endReason;
    const { destination, path, member, signature, body } = call;
    const message = { destination, path, interface: call.interface, member, signature, body };
    const claim = (fd: number): number => (this.#stream.unclaimed.delete(fd), leaveFdToCaller(fd));
    const explain = ({ dbusName = '', message: text }: DBusError): Error => {
      if (signal?.aborted) return signal.reason as Error;
      return (
        this.#endReason ?? new BusError(dbusName, `${member} failed with ${dbusName}: ${text}`)
      );
    };
    return new Promise((resolve, reject) => {
      function settle(this: { message: Message }, error: DBusError | null): void {
        if (error) return reject(explain(error));
        const { sender = '', body = [], fds = [] } = this.message;
        resolve({ sender, body, fds: fds.map(claim) });
      }
      try {
        this.#client.invoke(message, { signal }, settle);
      } catch (cause) {
        const why = `${member} cannot be sent: ${(cause as Error).message}`;
        reject(new PipeWireError('ERR_INVALID_ARGUMENT', why, { cause }));
      }
    });
  }

  /** Reads one property of an object. */
  async getProperty(object: BusObject, name: string, signal?: AbortSignal): Promise<unknown> {
    return (await this.call(propertyCall(object, name), signal)).body[0];
  }

  /**
   * Calls `listener` for each signal that matches, including those that answer the next call.
   * @returns A function that ends the subscription.
   */
  subscribe(match: SignalMatch, listener: (signal: BusMessage) => void): () => void {
    const subscription: [SignalMatch, typeof listener] = [match, listener];
    const conditions = Object.entries({ ...match, type: 'signal' }).filter(([, value]) => value);
    const rule = conditions.map(([key, value]) => `${key}='${value}'`).join();
    // The bus handles a connection's messages in order, so nothing has to wait for this.
    const tell = (member: string): void =>
      void this.call({ ...DAEMON, member, signature: 's', body: [rule] }).catch(() => {});
    this.#subscriptions.add(subscription);
    tell('AddMatch');
    return () => void (this.#subscriptions.delete(subscription) && tell('RemoveMatch'));
  }

  /** Says whether the open connection keeps the process alive. */
  keepProcessAlive(keep: boolean): void {
    this.#stream.keepProcessAlive(keep);
  }

  /** Ends the connection at once. Pending calls fail with `ERR_CLOSED`. Idempotent. */
  close(): void {
    this.#end(new PipeWireError('ERR_CLOSED', 'The connection to D-Bus was closed.'));
  }

  #receive(message: Message): void {
    const { sender = '', body = [], fds = [] } = message;
    // By then, the call that this answers has claimed them.
    queueMicrotask(() => fds.forEach((fd) => this.#stream.unclaimed.delete(fd) && closeFd(fd)));
    if (message.type !== SIGNAL) return;
    for (const subscription of this.#subscriptions) {
      const [match, listener] = subscription;
      const keys = ['sender', 'path', 'interface', 'member'] as const;
      if (keys.some((key) => match[key] && match[key] !== message[key])) continue;
      // Outside the parser, which would take a listener's exception for its own.
      queueMicrotask(
        () => this.#subscriptions.has(subscription) && listener({ sender, body, fds: [] }),
      );
    }
  }

  #end(reason: PipeWireError): void {
    if (this.#endReason) return;
    this.#endReason = reason;
    this.#stream.destroy();
    queueMicrotask(() => this.emit('close', reason));
  }
}

/**
 * Connects to `'session'`, to `'system'`, or to a bus at a Unix socket's D-Bus address.
 * @throws `ERR_NO_BUS` if no socket accepts, or `ERR_DISCONNECTED` if the bus turns us away.
 * @example
 * ```ts
 * const bus = await connectBus('session');
 * const { body } = await bus.call({
 *   destination: 'org.freedesktop.DBus',
 *   path: '/org/freedesktop/DBus',
 *   interface: 'org.freedesktop.DBus',
 *   member: 'ListNames',
 * });
 * console.log(body[0]);
 * bus.close();
 * ```
 */
export async function connectBus(bus: string, options: BusOptions = {}): Promise<Bus> {
  const { signal, keepProcessAlive = true } = options;
  const { createClient } = (await import('dbus-native')).default;
  const stream = new FdStream(dialBus(bus));
  stream.keepProcessAlive(keepProcessAlive);
  // With `direct`, Hello is left to us. The library would throw a refusal where nobody can catch it.
  const settings = {
    authMethods: ['EXTERNAL'],
    direct: true,
    plainValues: true,
    returnBigInt: true,
  };
  const connection = new Bus(stream, createClient({ stream, ...settings }));
  try {
    const { body } = await connection.call({ ...DAEMON, member: 'Hello' }, signal);
    connection.name = String(body[0]);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}
