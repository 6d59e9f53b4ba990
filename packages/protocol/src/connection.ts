import { closeFd, duplicateFd, openSocket, type Socket } from '@pipewire-ts/native-core/internal';
import { decodeFrame, encodeFrame, HEADER_BYTES, measureFrame, type Message } from './frame.js';
import { startTrace } from './trace/trace.js';
import { ProtocolError } from './wire.js';

const MAX_QUEUED_FDS = 1024;
const MAX_UNSENT_BYTES = 64 << 20;
const MAX_UNSENT_FDS = 8192;
const READ_BYTES = 1 << 16;
/** Cheaper than `queueMicrotask`, which makes an async resource each time. */
const SOON = Promise.resolve();

/** Receives what a {@link Connection} reads. */
export interface ConnectionHandler {
  /**
   * Gets each message. Its fds are closed when this method returns, so duplicate any that you keep.
   * Throwing ends the connection.
   */
  message(message: Message): void;
  /**
   * The peer has gone or broken the protocol, or a handler has thrown. `close` does not call this
   * method.
   */
  ended(error: Error): void;
  /**
   * The receive buffer is about to get this size in bytes. Throwing ends the connection before the
   * memory is taken.
   */
  reserve?(bytes: number): void;
  /**
   * The socket has taken as much of the queue as it can. Throwing ends the connection. Without this
   * method, the connection ends once 64 MiB or 8,192 fds are unsent.
   */
  flushed?(): void;
}

/** Frames that can go out in one call: only the first may have fds. */
interface Batch {
  frames: Uint8Array[];
  fds: number[];
}

/**
 * Messages over a socket, for a client or a server. Messages sent in one tick go out together.
 * @example
 * ```ts
 * declare const fd: number; // a socket that is connected to a daemon
 * const connection = new Connection(fd, {
 *   message({ id, opcode, payload, fds }) {
 *     if (id === 0) console.log(CoreInterface.events.decode(opcode, payload, fds));
 *   },
 *   ended: console.error,
 * });
 * connection.send({ id: 0, ...CoreInterface.methods.encode('hello', { version: 4 }) });
 * ```
 */
export class Connection {
  readonly #socket: Socket;
  readonly #handler: ConnectionHandler;
  readonly #batches: Batch[] = [];
  readonly #receivedFds: number[] = [];
  readonly #trace = startTrace();
  #received = Buffer.allocUnsafeSlow(READ_BYTES);
  #receivedBytes = 0;
  #unsentBytes = 0;
  #unsentFds = 0;
  #nextSeq = 0;
  #blocked = false;
  #paused = false;
  #closed = false;

  /** `fd` is a connected Unix socket. The connection closes the fd when it ends. */
  constructor(fd: number, handler: ConnectionHandler) {
    this.#handler = handler;
    this.#socket = openSocket(fd, () =>
      this.#guard(() => {
        this.#receive();
        this.#flush();
      }),
    );
  }

  /** The `seq` that the next message gets. */
  get nextSeq(): number {
    return this.#nextSeq;
  }

  /** The bytes and fds that are queued, and that the socket has yet to take. */
  get unsent(): { bytes: number; fds: number } {
    return { bytes: this.#unsentBytes, fds: this.#unsentFds };
  }

  /**
   * How many received fds are waiting for the message that names them. The connection holds them
   * open meanwhile, so a server can count them against the peer. More than 1,024 end the
   * connection.
   */
  get unclaimedFds(): number {
    return this.#receivedFds.length;
  }

  /** Delivers no further message until `resume`. Sending goes on. */
  pause(): void {
    if (!this.#paused) this.#socket.awaitReadable(false);
    this.#paused = true;
  }

  /** Delivers the messages that have waited, and reads on. */
  resume(): void {
    if (!this.#paused) return;
    this.#paused = false;
    this.#socket.awaitReadable(true);
    this.#guard(() => this.#deliverReceived());
  }

  /**
   * Queues a message and returns its `seq`. The fds are duplicated, so the caller still closes the
   * originals. A closed connection drops the message.
   */
  send(message: Omit<Message, 'seq'>): number {
    const seq = this.#nextSeq;
    const { id, opcode, payload, generation } = message;
    // Spelt out, as a spread would take longer than the encoding does.
    const frame = encodeFrame({ id, opcode, seq, payload, fds: message.fds, generation });
    if (this.#closed) return seq;
    const fds: number[] = [];
    try {
      for (const fd of message.fds) fds.push(duplicateFd(fd));
    } catch (error) {
      fds.forEach(closeFd);
      throw error;
    }
    this.#trace?.message({ ...message, seq }, true);
    const last = this.#batches.at(-1);
    if (last && fds.length === 0 && !this.#blocked) last.frames.push(frame);
    else this.#batches.push({ frames: [frame], fds });
    this.#unsentBytes += frame.length;
    this.#unsentFds += fds.length;
    if (!last || this.#overfull) void SOON.then(() => this.#guard(() => this.#flush()));
    this.#nextSeq = (seq + 1) & 0x3fffffff;
    return seq;
  }

  /** Sends what the socket takes at once, and drops the rest. Idempotent. */
  close(): void {
    this.#close();
  }

  #close(cause?: Error): void {
    if (this.#closed) return;
    try {
      this.#flush();
    } catch {
      // The peer has gone, and needs none of it.
    }
    this.#closed = true;
    this.#trace?.ended(cause);
    this.#socket.close();
    for (const batch of this.#batches.splice(0)) batch.fds.forEach(closeFd);
    this.#receivedFds.splice(0).forEach(closeFd);
  }

  get #overfull(): boolean {
    if (this.#handler.flushed) return false;
    return this.#unsentBytes > MAX_UNSENT_BYTES || this.#unsentFds > MAX_UNSENT_FDS;
  }

  #guard(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (this.#closed) return;
      this.#close(error as Error);
      this.#handler.ended(error as Error);
    }
  }

  #flush(): void {
    if (this.#closed) return;
    for (let batch; (batch = this.#batches[0]); this.#batches.shift()) {
      const bytes = batch.frames.length === 1 ? batch.frames[0] : Buffer.concat(batch.frames);
      const sent = this.#socket.send(bytes, batch.fds);
      this.#unsentBytes -= sent;
      if (sent > 0 && batch.fds.length > 0) {
        this.#unsentFds -= batch.fds.length;
        batch.fds.splice(0).forEach(closeFd);
      }
      if (sent === bytes.length) continue;
      batch.frames = [bytes.subarray(sent)];
      break;
    }
    if (this.#overfull) throw new Error('The peer has left more than 64 MiB or 8,192 fds unread.');
    const blocked = this.#batches.length > 0;
    if (blocked !== this.#blocked) this.#socket.awaitWritable((this.#blocked = blocked));
    this.#handler.flushed?.();
  }

  // One read for each turn of the event loop, so that a flood starves nothing else.
  #receive(): void {
    if (this.#paused) return;
    const count = this.#socket.receive(
      this.#received.subarray(this.#receivedBytes),
      this.#receivedFds,
    );
    if (count < 0) return;
    if (count === 0) throw new Error('The peer closed the connection.');
    if (this.#receivedFds.length > MAX_QUEUED_FDS)
      throw new ProtocolError(`More than ${MAX_QUEUED_FDS} fds came without a message.`);
    this.#receivedBytes += count;
    this.#deliverReceived();
  }

  #deliverReceived(): void {
    let at = 0;
    let needed = 0;
    while (!this.#closed && !this.#paused && this.#receivedBytes - at >= HEADER_BYTES) {
      const { length, fdCount } = measureFrame(this.#received, at);
      if (at + length > this.#receivedBytes) {
        needed = length;
        break;
      }
      this.#deliver(this.#received.subarray(at, (at += length)), fdCount);
    }
    if (at === this.#receivedBytes && this.#received.length === READ_BYTES)
      return void (this.#receivedBytes = 0);
    const rest = this.#received.subarray(at, this.#receivedBytes);
    const size = Math.max(needed, READ_BYTES);
    if (size !== this.#received.length) {
      this.#handler.reserve?.(size);
      this.#received = Buffer.allocUnsafeSlow(size);
    } else if (at === 0) return;
    this.#receivedBytes = rest.copy(this.#received);
  }

  #deliver(frame: Buffer, fdCount: number): void {
    if (fdCount > this.#receivedFds.length) {
      throw new ProtocolError(
        `A message claims ${fdCount} fds, but ${this.#receivedFds.length} came.`,
      );
    }
    const fds = this.#receivedFds.splice(0, fdCount);
    try {
      const message = decodeFrame(frame, fds);
      this.#trace?.message(message, false);
      this.#handler.message(message);
    } finally {
      fds.forEach(closeFd);
    }
  }
}
