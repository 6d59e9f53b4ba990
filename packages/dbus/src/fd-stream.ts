import { Duplex } from 'node:stream';
import { closeFd, openSocket, type Socket } from '@pipewire-ts/native-core/internal';

const READ_BYTES = 16_384;

/** The transport that `dbus-native` needs for fds, which Node's own sockets would drop. */
export class FdStream extends Duplex {
  /** The fds that have come, and that nobody has closed or taken over yet. */
  readonly unclaimed = new Set<number>();
  readonly #socket: Socket;
  #unsent?: { bytes: Buffer; done: (error?: Error) => void };

  /** Takes over a connected socket. */
  constructor(fd: number) {
    super();
    this.#socket = openSocket(fd, () => {
      try {
        this.#send();
        this.#receive();
      } catch (error) {
        this.destroy(error as Error);
      }
    });
  }

  keepProcessAlive(keep: boolean): void {
    this.#socket.keepProcessAlive(keep);
  }

  /** The library asks the bus for fds only if this exists. None of our calls sends any. */
  writeWithFds(): never {
    throw new Error('This connection sends no file descriptors.');
  }

  /** The library parses in listeners, where a malformed message would end the process. */
  override emit(event: string | symbol, ...args: unknown[]): boolean {
    try {
      return super.emit(event, ...args);
    } catch (error) {
      this.destroy(error as Error);
      return true;
    }
  }

  override _read(): void {}

  override _write(bytes: Buffer, _: string, done: (error?: Error) => void): void {
    this.#unsent = { bytes, done };
    try {
      this.#send();
    } catch (error) {
      done(error as Error);
    }
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#socket.close();
    for (const fd of this.unclaimed) closeFd(fd);
    this.unclaimed.clear();
    done(error);
  }

  #send(): void {
    const unsent = this.#unsent;
    if (!unsent) return;
    unsent.bytes = unsent.bytes.subarray(this.#socket.send(unsent.bytes, []));
    this.#socket.awaitWritable(unsent.bytes.length > 0);
    if (unsent.bytes.length > 0) return;
    this.#unsent = undefined;
    unsent.done();
  }

  #receive(): void {
    const [bytes, fds] = [Buffer.allocUnsafe(READ_BYTES), [] as number[]];
    let length: number;
    try {
      length = this.#socket.receive(bytes, fds);
    } finally {
      for (const fd of fds) this.unclaimed.add(fd);
    }
    if (fds.length > 0) this.emit('fds', fds);
    if (length > 0) this.push(bytes.subarray(0, length));
    if (length === 0) this.destroy(new Error('The bus hung up.'));
  }
}
