import { closeFd, openSocket, type Socket } from '@pipewire-ts/native-core/internal';
import { dialBus } from './address.js';
import type { BusObject, MethodCall } from './bus.js';
import { DAEMON, propertyCall } from './calls.js';
import { decodeReply, encodeCall, FIXED_BYTES, lengthOf } from './plain-message.js';

const READ_BYTES = 4096;
const MAX_MESSAGE_BYTES = 1 << 20;
/** No call has this serial, so it can stand for the answer to the authentication. */
const AUTHENTICATION = 0;

interface Waiter {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/**
 * A connection for a few calls with strings and integers, which does not keep the process alive. A
 * first stream waits for RealtimeKit, and loading `dbus-native` would read dozens of files.
 */
export class PlainBus {
  readonly #socket: Socket;
  readonly #waiters = new Map<number, Waiter>();
  #received = Buffer.alloc(0);
  #serial = AUTHENTICATION;
  #endReason?: Error;

  /** @param bus - `'system'`, `'session'` or an address. */
  constructor(bus: string) {
    this.#socket = openSocket(dialBus(bus), () => {
      try {
        this.#receive();
      } catch (error) {
        this.close(error as Error);
      }
    });
    this.#socket.keepProcessAlive(false);
  }

  /** Has to resolve before the first call. */
  async greet(): Promise<void> {
    const user = Buffer.from(String(process.getuid!())).toString('hex');
    await this.#ask(AUTHENTICATION, Buffer.from(`\0AUTH EXTERNAL ${user}\r\n`));
    this.#send(Buffer.from('BEGIN\r\n'));
    await this.call({ ...DAEMON, member: 'Hello' });
  }

  /** Resolves to the first value of the answer. */
  call(call: MethodCall): Promise<unknown> {
    const serial = ++this.#serial;
    return this.#ask(serial, encodeCall(call, serial));
  }

  getProperty(object: BusObject, name: string): Promise<unknown> {
    return this.call(propertyCall(object, name));
  }

  /** Pending calls fail. Idempotent. */
  close(reason = new Error('The connection to D-Bus was closed.')): void {
    if (this.#endReason) return;
    this.#endReason = reason;
    this.#socket.close();
    for (const waiter of this.#waiters.values()) waiter.reject(reason);
  }

  #ask(serial: number, bytes: Buffer): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#send(bytes);
      this.#waiters.set(serial, { resolve, reject });
    });
  }

  #send(bytes: Buffer): void {
    if (this.#endReason) throw this.#endReason;
    // So few bytes always fit into the socket of a bus that reads.
    if (this.#socket.send(bytes, []) < bytes.length) throw new Error('The bus does not read.');
  }

  #receive(): void {
    const [bytes, fds] = [Buffer.allocUnsafe(READ_BYTES), [] as number[]];
    let count: number;
    try {
      count = this.#socket.receive(bytes, fds);
    } finally {
      fds.forEach(closeFd);
    }
    if (count === 0) throw new Error('The bus hung up.');
    if (count < 0) return;
    this.#received = Buffer.concat([this.#received, bytes.subarray(0, count)]);
    if (this.#received.length > MAX_MESSAGE_BYTES) throw new Error('A message is too long.');
    if (this.#waiters.has(AUTHENTICATION)) return this.#takeVerdict();
    while (this.#received.length >= FIXED_BYTES) {
      const length = lengthOf(this.#received);
      if (length > this.#received.length) return;
      const reply = decodeReply(this.#take(length));
      if (reply) this.#settle(reply.serial, reply.failed, reply.value);
    }
  }

  #takeVerdict(): void {
    const end = this.#received.indexOf('\r\n');
    if (end < 0) return;
    const line = this.#take(end + 2).toString();
    this.#settle(AUTHENTICATION, !line.startsWith('OK '), line);
  }

  #take(length: number): Buffer {
    const taken = this.#received.subarray(0, length);
    this.#received = this.#received.subarray(length);
    return taken;
  }

  #settle(serial: number, failed: boolean, value: unknown): void {
    const waiter = this.#waiters.get(serial);
    this.#waiters.delete(serial);
    if (failed) waiter?.reject(new Error(`D-Bus refused: ${String(value)}`));
    else waiter?.resolve(value);
  }
}
