import { basename } from 'node:path';
import type { Props } from '@pipewire-ts/protocol';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { CLIENT_VERSION, type Dependant } from './core-internals.js';
import { withDeadline, type WaitOptions } from './deadline.js';
import { adopt, dial } from './discovery.js';
import { Emitter } from './emitter.js';
import { invalidArgument, RemoteError } from './errors.js';
import { awaitCameraGrant } from './portal-grant.js';
import { toProps, type PropsInit } from './props.js';
import { makeProxy, type Proxies } from './proxies/kinds.js';
import { ClientProxy } from './proxies/client.js';
import { mergeProps } from './proxies/proxy.js';
import { Registry } from './registry.js';
import { Session, type SessionObserver } from './session.js';

/** How to reach a daemon. */
export interface ConnectOptions extends WaitOptions {
  /**
   * A socket's name in the runtime folder, its path, `@name` for an abstract one, or `[a, b]` to
   * try several. The default is `PIPEWIRE_REMOTE`, else the prop `remote.name`, else `pipewire-0`.
   */
  remote?: string;
  /** This client's properties, such as `application.name`. */
  props?: PropsInit;
  /** A connected socket, such as one from a portal, in place of `remote`. The core closes the fd. */
  fd?: number;
  /**
   * Keep connecting again after the daemon has gone, until `close`. Calls fail meanwhile. Graphs,
   * routing rules, streams and exported nodes carry on; proxies end with their connection.
   */
  reconnect?: boolean;
}

/** What a daemon says about itself. */
export interface CoreInfo {
  /** The core's global id, which is 0. */
  id: number;
  /** A random number that differs each time the daemon starts. */
  cookie: number;
  /** The user that the daemon runs as. */
  userName: string;
  /** The machine that the daemon runs on. */
  hostName: string;
  /** PipeWire's release, such as `'1.4.2'`. */
  version: string;
  /** The daemon's `core.name`, such as `'pipewire-0'`. */
  name: string;
  /** The daemon's settings, such as `default.clock.rate`. */
  props: Props;
}

/**
 * The events of a {@link Core}. The events from `done` on show the protocol at work, and the core
 * has already acted on them. Their `id` is an id within this connection, not a global id.
 */
export interface CoreEvents {
  /** The daemon has sent new info, which is also in `core.info` now. */
  info: [info: CoreInfo];
  /**
   * The daemon has refused a request about this connection's object `id`. The event needs no
   * listener.
   */
  error: [error: RemoteError, id: number];
  /** The daemon went away. Pending calls fail with the same error. */
  disconnect: [error: PipeWireError];
  /** With `reconnect`: a daemon answers again, and the registry is complete. */
  reconnect: [];
  /** The core has ended for good, for whatever reason. */
  close: [];
  /** The daemon has answered the roundtrip with this `seq`. */
  done: [event: { id: number; seq: number }];
  /** The daemon has asked whether its earlier events are handled. The core sends the answer. */
  ping: [event: { id: number; seq: number }];
  /** The daemon has dropped one of this connection's objects, so the id is free again. */
  removeId: [event: { id: number }];
  /**
   * An object of this connection stands for this global. The event also follows each `boundProps`.
   */
  boundId: [event: { id: number; globalId: number }];
  /** An object of this connection stands for this global. Daemons send it since 0.3.68. */
  boundProps: [event: { id: number; globalId: number; props: Props }];
  /** The daemon has shared memory. `fd` is closed when the listener returns. */
  addMem: [event: { id: number; type: number; fd: number; flags: number }];
  /** The daemon has withdrawn memory that `addMem` shared. */
  removeMem: [event: { id: number }];
}

const [FIRST_RETRY_MS, LONGEST_RETRY_MS] = [50, 1000];

/** A connection to a daemon, from {@link connect}. An open core keeps the process alive. */
export class Core extends Emitter<CoreEvents> {
  /** The list of the daemon's objects. It stays the same object when the core reconnects. */
  readonly registry = new Registry();
  /** The daemon's latest description of itself. Each change replaces this object. */
  info!: CoreInfo;
  /** The properties that this client connected with. */
  readonly props: Readonly<Props>;
  /** @internal */
  session!: Session;
  /**
   * Work that `close` waits for, such as the end of a node's worker.
   * @internal
   */
  readonly cleanUps = new Set<Promise<unknown>>();
  /** @internal */
  readonly dependants = new Set<Dependant>();
  /** @internal */
  readonly clientVersion: string = CLIENT_VERSION;

  readonly #options: ConnectOptions;
  #client!: ClientProxy;
  #address?: string;
  #nodeSession?: Session;
  #established = false;
  #closed = false;
  #retryTimer?: NodeJS.Timeout;

  /** @internal */
  constructor(options: ConnectOptions) {
    super();
    this.#options = options;
    this.props = toProps({
      'application.name': basename(process.argv[1] ?? process.title).replace(/\.[cm]?[jt]s$/, ''),
      'application.process.id': process.pid,
      'application.process.binary': basename(process.execPath),
      ...options.props,
    });
  }

  /** The client object that stands for this connection, with its global id, props and permissions. */
  get client(): ClientProxy {
    return this.#client;
  }

  /** Whether the core has ended for good. It is false while the core waits to reconnect. */
  get closed(): boolean {
    return this.#closed;
  }

  /** @internal */
  get reconnects(): boolean {
    return this.#options.reconnect === true;
  }

  /**
   * Has one of the daemon's factories make an object, such as a node from `'adapter'`. The object
   * lasts as long as its proxy, unless the prop `object.linger` is true.
   * @throws A {@link RemoteError} if there is no such factory, or the factory refuses the props.
   * @example
   * ```ts
   * const sink = await core.createObject('adapter', 'Node', {
   *   'factory.name': 'support.null-audio-sink',
   *   'node.name': 'silence',
   *   'media.class': 'Audio/Sink',
   *   'audio.position': '[ FL FR ]',
   * });
   * sink.close(); // removes the sink
   * ```
   */
  async createObject<Type extends 'Node' | 'Link' | 'Device'>(
    factory: string,
    type: Type,
    props: PropsInit = {},
  ): Promise<Proxies[Type]> {
    // Other factories expect the client to implement the object.
    if (!['Node', 'Link', 'Device'].includes(type))
      throw invalidArgument('type', 'Node, Link or Device', type);
    const { session } = this;
    let proxy: Proxies[Type] | undefined;
    try {
      await session.request(
        () => (proxy = makeProxy(type, (kind) => session.create(factory, kind, toProps(props)))),
      );
      if (proxy!.closed)
        throw new PipeWireError(
          'ERR_NOT_FOUND',
          `The ${type} that ${factory} made has gone at once.`,
        );
      return proxy!;
    } catch (error) {
      proxy?.close();
      throw error;
    }
  }

  /**
   * Resolves once the daemon has handled every earlier request, and the resulting events have come.
   */
  sync(): Promise<void> {
    const { session } = this;
    return this.#nodeSession?.sync().then(() => session.sync()) ?? session.sync();
  }

  /**
   * The connection for nodes that run here. The daemon reads nothing from a client that waits for
   * another client's answer. If we asked the session manager something just as the session manager
   * set a param of our node, both would wait for ever. So nodes use a second connection, which sends
   * no request that waits for another client.
   * @internal
   */
  nodeSession(): Session {
    const { session } = this;
    if (session.endReason) throw session.endReason;
    if (this.#options.fd !== undefined) return session;
    this.#nodeSession ??= new Session(dial(this.#address, this.props).fd, this.props, {
      events: { ...this.#observer().events, info: undefined },
      ended: (reason) => session.end(reason),
    });
    return this.#nodeSession;
  }

  /**
   * Closes the connection with its proxies, graphs and streams, without waiting for the daemon.
   * Pending calls fail with `ERR_CLOSED`. Idempotent.
   */
  async close(): Promise<void> {
    const wasOpen = !this.#closed;
    this.#closed = true;
    clearTimeout(this.#retryTimer);
    const reason = new PipeWireError('ERR_CLOSED', 'The connection to PipeWire was closed.');
    this.session.end(reason);
    for (const dependant of this.dependants) dependant.ended(reason);
    if (wasOpen) this.notify('close');
    await Promise.all(this.cleanUps);
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  async establish(wait: WaitOptions): Promise<void> {
    const { fd, address } =
      this.#options.fd === undefined
        ? dial(this.#options.remote, this.props)
        : adopt(this.#options.fd);
    this.#address = address;
    const session = (this.session = new Session(fd, this.props, this.#observer()));
    this.#client = new ClientProxy(session.client);
    this.registry.attach(session);
    try {
      await withDeadline(
        wait,
        () => `the daemon at ${address} to answer`,
        () => session.sync(),
      );
      if (this.#options.fd !== undefined) await awaitCameraGrant(this, wait);
      if (session.endReason) throw session.endReason;
      this.#established = true;
    } catch (error) {
      session.end(
        new PipeWireError('ERR_DISCONNECTED', 'The daemon did not answer.', { cause: error }),
      );
      throw error;
    }
  }

  #retry(delay: number): void {
    if (this.#closed) return;
    const attempt = (): void =>
      void this.establish({ timeout: this.#options.timeout }).then(
        () => {
          for (const dependant of this.dependants) dependant.restored();
          this.notify('reconnect');
        },
        () => this.#retry(Math.min(2 * delay, LONGEST_RETRY_MS)),
      );
    this.#retryTimer = setTimeout(attempt, delay);
  }

  #ended(reason: PipeWireError): void {
    const lost = this.#established && !this.#closed;
    this.#established = false;
    this.#nodeSession?.end(reason);
    this.#nodeSession = undefined;
    this.registry.clear();
    if (!lost) return;
    for (const dependant of this.dependants)
      dependant[this.reconnects ? 'interrupted' : 'ended'](reason);
    this.notify('disconnect', reason);
    if (this.reconnects) this.#retry(FIRST_RETRY_MS);
    else void this.close();
  }

  #observer(): SessionObserver {
    return {
      events: {
        info: (update) => this.notify('info', (this.info = mergeProps(this.info, update))),
        error: ({ id, result, message }) =>
          this.notify('error', new RemoteError(result, message), id),
        done: (event) => this.notify('done', event),
        ping: (event) => this.notify('ping', event),
        removeId: (event) => this.notify('removeId', event),
        boundId: (event) => this.notify('boundId', event),
        boundProps: (event) => {
          this.notify('boundProps', event);
          this.notify('boundId', { id: event.id, globalId: event.globalId });
        },
        addMem: (event) => this.notify('addMem', event),
        removeMem: (event) => this.notify('removeMem', event),
      },
      ended: (reason) => this.#ended(reason),
    };
  }
}

/**
 * Connects to a PipeWire daemon, and resolves once the registry is complete.
 * @throws `ERR_NO_DAEMON` at once if no socket accepts, or `ERR_TIMEOUT` if the daemon stays silent.
 * @example
 * ```ts
 * const core = await connect({ props: { 'application.name': 'Mixer' } });
 * console.log(`PipeWire ${core.info.version} has ${core.registry.globals.size} objects.`);
 * await core.close();
 * ```
 */
export async function connect(options: ConnectOptions = {}): Promise<Core> {
  if (options.fd !== undefined && options.reconnect)
    throw invalidArgument('reconnect', 'false when an fd is given', options.reconnect);
  const core = new Core({ ...options });
  await core.establish(options);
  return core;
}
