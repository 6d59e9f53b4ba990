import { closeFd, duplicateFd } from '@pipewire-ts/native-core/internal';
import {
  ClientInterface,
  Connection,
  CoreInterface,
  IdMap,
  type EventsOf,
  type Interface,
  type Message,
  type Props,
} from '@pipewire-ts/protocol';
import { PipeWireError, type Pod } from '@pipewire-ts/spa-pod';
import { Channel, type Handlers } from './channel.js';
import { RemoteError } from './errors.js';

export type CoreMessages = EventsOf<typeof CoreInterface>;

export interface SessionObserver {
  /** Sees each core event after the session has acted on it. */
  events: Handlers<typeof CoreInterface>;
  ended(reason: PipeWireError): void;
}

interface Roundtrip {
  resolve(): void;
  reject(error: Error): void;
  /** The `seq` of the request whose error would fail it. */
  requestSeq?: number;
}

/** Memory that the daemon has shared. `type` is a SPA data type. */
export type SharedMemory = Omit<CoreMessages['addMem'], 'id'>;

const ASYNC_BIT = 0x40000000;

/** One connection to a daemon: its objects, roundtrips and shared memory. */
export class Session {
  readonly core: Channel<typeof CoreInterface>;
  readonly client: Channel<typeof ClientInterface>;
  /** Why it ended, once it has. */
  endReason?: PipeWireError;
  /** How to set a param of each node that runs on this connection, by its global id. */
  readonly hostedNodes = new Map<number, (id: number, param: Pod) => void>();
  highestGlobalId = 0;
  readonly #connection: Connection;
  readonly #observer: SessionObserver;
  readonly #channels = new IdMap<Channel>();
  readonly #roundtrips = new Map<number, Roundtrip>();
  readonly #requests = new Map<number, Roundtrip>();
  readonly #memory = new Map<number, SharedMemory>();
  #unsentGeneration?: number;

  constructor(fd: number, props: Props, observer: SessionObserver) {
    this.#observer = observer;
    this.#connection = new Connection(fd, {
      message: (message) => this.#dispatch(message),
      ended: (cause) =>
        this.end(
          new PipeWireError(
            'ERR_DISCONNECTED',
            `The connection to PipeWire ended. ${cause.message}`,
            { cause },
          ),
        ),
    });
    this.core = this.open(CoreInterface, () => {});
    this.client = this.open(ClientInterface, () => {});
    this.core.handlers = this.#coreHandlers();
    try {
      this.core.send('hello', { version: CoreInterface.version });
      this.client.send('updateProperties', { props });
    } catch (error) {
      this.#connection.close();
      throw error;
    }
  }

  /** Makes a channel. `announce` sends the message that gives its id a meaning. */
  open<Kind extends Interface>(kind: Kind, announce: (newId: number) => void): Channel<Kind> {
    if (this.endReason) throw this.endReason;
    const channel = new Channel(this, kind, this.#channels.nextId);
    announce(channel.id);
    this.#channels.insert(channel as Channel);
    return channel;
  }

  create<Kind extends Interface>(factory: string, kind: Kind, props: Props): Channel<Kind> {
    return this.open(kind, (newId) =>
      this.core.send('createObject', {
        factory,
        type: kind.type,
        version: kind.version,
        props,
        newId,
      }),
    );
  }

  send(id: number, { opcode, payload, fds }: Pick<Message, 'opcode' | 'payload' | 'fds'>): void {
    this.#connection.send({ id, opcode, payload, fds, generation: this.#unsentGeneration });
    this.#unsentGeneration = undefined;
  }

  /** Resolves once the daemon has handled all earlier messages, and their events are delivered. */
  sync(): Promise<void> {
    return this.request();
  }

  /** Like `sync` after the one message that `send` sends, but fails if the daemon refuses that. */
  request(send?: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.endReason) throw this.endReason;
      const roundtrip: Roundtrip = { resolve, reject };
      if (send) {
        roundtrip.requestSeq = this.#connection.nextSeq;
        send();
        this.#requests.set(roundtrip.requestSeq, roundtrip);
      }
      const seq = this.#connection.nextSeq | ASYNC_BIT;
      this.#roundtrips.set(seq, roundtrip);
      this.core.send('sync', { id: 0, seq });
    });
  }

  /** The fd stays the session's. */
  memory(id: number): SharedMemory {
    const memory = this.#memory.get(id);
    if (!memory)
      throw new PipeWireError('ERR_PROTOCOL', `The daemon named memory ${id} without sharing it.`);
    return memory;
  }

  end(reason: PipeWireError): void {
    if (this.endReason) return;
    this.endReason = reason;
    this.#connection.close();
    for (const channel of this.#channels.values()) this.#retire(channel, reason);
    for (const id of this.#memory.keys()) this.#forgetMemory(id);
    for (const roundtrip of this.#roundtrips.values()) roundtrip.reject(reason);
    this.#observer.ended(reason);
  }

  #dispatch({ id, opcode, seq, payload, fds, generation }: Message): void {
    this.#unsentGeneration = generation ?? this.#unsentGeneration;
    const channel = this.#channels.get(id);
    const event = channel?.alive && channel.kind.events.decode(opcode, payload, fds);
    if (!event) return;
    const deliver = (handlers: object): void =>
      (handlers as Record<string, (args: object, seq: number) => void>)[event.name]?.(
        event.args,
        seq,
      );
    deliver(channel.handlers);
    if (id === this.core.id) deliver(this.#observer.events);
  }

  #coreHandlers(): Handlers<typeof CoreInterface> {
    const bound = ({ id, globalId }: CoreMessages['boundId']): void =>
      this.#channels.get(id)?.lifecycle.bound?.(globalId);
    return {
      done: ({ id, seq }) => {
        const roundtrip = this.#roundtrips.get(seq);
        if (id !== 0 || !roundtrip) return;
        this.#roundtrips.delete(seq);
        if (roundtrip.requestSeq !== undefined) this.#requests.delete(roundtrip.requestSeq);
        roundtrip.resolve();
      },
      ping: (args) => {
        const pong = (): void => this.core.send('pong', args);
        const lifecycle = this.#channels.get(args.id)?.lifecycle;
        if (lifecycle?.pinged) lifecycle.pinged(pong);
        else pong();
      },
      error: ({ id, seq, result, message }) => {
        const error = new RemoteError(result, message);
        this.#requests.get(seq)?.reject(error);
        const channel = this.#channels.get(id);
        if (channel?.alive) channel.lifecycle.failed?.(error);
      },
      removeId: ({ id }) => {
        const channel = this.#channels.get(id);
        if (!channel || id <= this.client.id) return;
        this.#channels.remove(id);
        this.#retire(channel);
      },
      boundId: bound,
      boundProps: bound,
      addMem: ({ id, type, fd, flags }) => {
        this.#forgetMemory(id);
        if (fd >= 0) this.#memory.set(id, { type, flags, fd: duplicateFd(fd) });
      },
      removeMem: ({ id }) => this.#forgetMemory(id),
    };
  }

  #retire(channel: Channel, reason?: Error): void {
    channel.alive = false;
    channel.lifecycle.removed?.(reason);
    channel.lifecycle = {};
  }

  #forgetMemory(id: number): void {
    const memory = this.#memory.get(id);
    if (memory) closeFd(memory.fd);
    this.#memory.delete(id);
  }
}
