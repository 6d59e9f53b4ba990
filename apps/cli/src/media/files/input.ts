import { createReadStream, fstatSync, open } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';

/** The reason in a system call's error, without the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  return (error as Error).message.replace(/^E[A-Z]+: ([^,]+),.*/s, '$1');
}

/** A file or a pipe, read once from start to end. */
export class Input {
  /** The bytes taken so far. */
  position = 0;
  readonly #chunks: AsyncIterator<Buffer, undefined>;
  #ahead: Buffer = Buffer.alloc(0);

  private constructor(
    readonly name: string,
    private readonly stream: Readable,
    /** Unknown for a pipe. */
    readonly size?: number,
  ) {
    // Reads report the errors.
    stream.on('error', () => {});
    this.#chunks = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  }

  /** `-` is the standard input. */
  static async open(path: string): Promise<Input> {
    if (path === '-') return new Input('The standard input', process.stdin);
    const fd = await promisify(open)(path, 'r').catch((error) => {
      throw new Error(`${path} cannot be read: ${reasonOf(error)}.`);
    });
    const status = fstatSync(fd);
    // A file stream that waits for a pipe cannot be closed.
    const stream = status.isFIFO()
      ? new Socket({ fd, writable: false })
      : createReadStream(path, { fd });
    const input = new Input(path, stream, status.size || undefined);
    if (!status.isDirectory()) return input;
    input.close();
    throw input.error('is a folder');
  }

  /** The next bytes, left in place. Fewer only at the end. */
  async peek(size: number): Promise<Buffer> {
    const parts = [this.#ahead];
    for (let length = this.#ahead.length; length < size;) {
      const { value } = await this.#chunks.next();
      if (!value) break;
      parts.push(value);
      length += value.length;
    }
    if (parts.length > 1) this.#ahead = Buffer.concat(parts);
    return this.#ahead.subarray(0, size);
  }

  /** The next bytes as text, left in place. */
  async peekText(size: number): Promise<string> {
    return (await this.peek(size)).toString('latin1');
  }

  /** Fewer only at the end. */
  async read(size: number): Promise<Buffer> {
    const bytes = await this.peek(size);
    this.#ahead = this.#ahead.subarray(bytes.length);
    this.position += bytes.length;
    return bytes;
  }

  /** Fails at the end, with the name of the `part` that the bytes belong to. */
  async need(size: number, part: string): Promise<Buffer> {
    const bytes = await this.read(size);
    if (bytes.length < size) throw this.error(`is cut short in ${part}`);
    return bytes;
  }

  /** As many whole units as have come, so that a slow pipe is not kept waiting. */
  async readSome(most: number, unit = 1): Promise<Buffer> {
    await this.peek(unit);
    const ready = Math.max(unit, this.#ahead.length - (this.#ahead.length % unit));
    return this.read(Math.min(most, ready));
  }

  async skip(size: number): Promise<void> {
    const end = this.position + size;
    while (this.position < end && (await this.readSome(end - this.position)).length > 0);
  }

  error(problem: string): Error {
    return new Error(`${this.name} ${problem}.`);
  }

  /** A read that is waiting fails with the `cause`. */
  close(cause?: Error): void {
    this.stream.destroy(cause);
  }
}
