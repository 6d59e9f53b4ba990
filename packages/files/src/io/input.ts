import { PipeWireError } from '@pipewire-ts/spa-pod';
import { checkOptions, checkSignal, ioError } from './errors.js';
import { shareThread } from './fair-share.js';
import { openSource, type ByteSource, type FileSource } from './source.js';
import { spool } from './spool.js';
import { warningsTo, type Warn, type WarningOption } from './warnings.js';

/** The options of every call that reads a file. */
export interface SourceOptions extends WarningOption {
  /** Ends the call with the signal's reason, also while it waits for a stream. */
  signal?: AbortSignal;
}

const NOTHING: Buffer = Buffer.alloc(0);

/** The bytes of a file or a stream, for one reader at a time. Reading them shares the thread. */
export class Input {
  /** The place of the next byte. */
  position = 0;
  closed?: { reason: unknown };
  /** How much to read from a file at once, if not the usual amount. */
  chunkBytes?: number;
  #ahead = NOTHING;
  #failRead?: (reason: unknown) => void;
  readonly #abort = (): void => this.close(this.signal!.reason);

  private constructor(
    private source: ByteSource,
    private readonly report: Warn,
    private readonly signal?: AbortSignal,
  ) {
    signal?.addEventListener('abort', this.#abort);
    if (signal?.aborted) this.#abort();
  }

  static async open(source: FileSource, options: SourceOptions = {}): Promise<Input> {
    checkOptions(options);
    const { signal } = options;
    checkSignal(signal);
    const report = warningsTo(options);
    return new Input(await openSource(source), report, signal);
  }

  get name(): string {
    return this.source.name;
  }

  /** Unknown for a stream. */
  get size(): number | undefined {
    return this.source.size;
  }

  get seekable(): boolean {
    return this.size !== undefined;
  }

  /** The next bytes, left in place. Fewer only at the end. The caller bounds `size`. */
  async peek(size: number): Promise<Buffer> {
    await shareThread();
    this.checkOpen();
    const parts: Uint8Array[] = this.#ahead.length > 0 ? [this.#ahead] : [];
    let length = this.#ahead.length;
    for (let chunk; length < size && (chunk = await this.#chunkAt(this.position + length));) {
      parts.push(chunk);
      length += chunk.length;
    }
    if (length > this.#ahead.length) {
      const [{ buffer, byteOffset }] = parts;
      this.#ahead =
        parts.length > 1 ? Buffer.concat(parts) : Buffer.from(buffer, byteOffset, length);
    }
    return this.#ahead.subarray(0, size);
  }

  /** The next bytes as text, left in place. */
  async peekText(size: number): Promise<string> {
    return (await this.peek(size)).toString('latin1');
  }

  /** At least `least` bytes, and whatever else has come already, left in place. */
  async peekSome(least = 1): Promise<Buffer> {
    await this.peek(least);
    return this.#ahead;
  }

  /** Fewer only at the end. */
  async read(size: number): Promise<Buffer> {
    const bytes = await this.peek(size);
    this.#advance(bytes.length);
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
    const { length } = await this.peekSome(unit);
    return this.read(Math.min(most, Math.max(unit, length - (length % unit))));
  }

  /** Stops at the end. */
  async skip(size: number): Promise<void> {
    const end = this.position + Math.max(0, size);
    if (this.seekable) this.seek(Math.min(end, Math.max(this.size!, this.position)));
    else while (this.position < end && (await this.readSome(end - this.position)).length > 0);
  }

  /** Only if `seekable`. */
  seek(position: number): void {
    const distance = position - this.position;
    if (distance >= 0) this.#advance(distance);
    else [this.#ahead, this.position] = [NOTHING, position];
  }

  /** Makes a stream seekable from here on, by reading all of it into a temporary file. */
  async makeSeekable(): Promise<void> {
    if (this.seekable) return;
    const start = this.position;
    const file = await spool(this.name, start, () => this.readSome(Infinity));
    (this.closed ? file : this.source).close();
    this.checkOpen();
    this.source = file;
    this.seek(start);
  }

  /** For a file that breaks its format's rules so that nothing can be read. */
  error(problem: string): PipeWireError {
    return new PipeWireError('ERR_INVALID_FILE', `${this.name} ${problem}.`);
  }

  /** For a valid file in a format that we do not read. The `problem` names the format. */
  unsupported(problem: string): PipeWireError {
    return new PipeWireError('ERR_UNSUPPORTED', `${this.name} ${problem}.`);
  }

  /** Warns of damage that reading goes on after. Like all warnings, it throws if the user does. */
  damaged(problem: string): void {
    this.warn('ERR_FILE_DAMAGED', `is damaged: ${problem}`);
  }

  /** Warns that the file ends before the audio that it announces. */
  cutShort(problem: string): void {
    this.warn('ERR_FILE_CUT_SHORT', `is cut short: ${problem}`);
  }

  warn(code: PipeWireError['code'], problem: string): void {
    try {
      this.report(code, `${this.name} ${problem}.`);
    } catch (reason) {
      // Closed, so that no reader can take the user's error for more damage and go on.
      this.close(reason);
      throw reason;
    }
  }

  checkOpen(): void {
    if (this.closed) throw this.closed.reason;
  }

  /** Reads fail with the `reason` from now on, a waiting one too. */
  close(reason: unknown = new PipeWireError('ERR_CLOSED', `${this.name} is closed.`)): void {
    if (this.closed) return;
    this.closed = { reason };
    this.signal?.removeEventListener('abort', this.#abort);
    this.#failRead?.(reason);
    this.source.close();
  }

  #advance(bytes: number): void {
    // The user may transfer a chunk that has been read whole, and a view of it would then throw.
    this.#ahead = bytes < this.#ahead.length ? this.#ahead.subarray(bytes) : NOTHING;
    this.position += bytes;
  }

  #chunkAt(position: number): Promise<Uint8Array | undefined> {
    this.checkOpen();
    return new Promise((resolve, reject) => {
      this.#failRead = reject;
      this.source.chunkAt(position, this.chunkBytes).then(resolve, (error: unknown) => {
        const ours = error instanceof PipeWireError;
        reject(ours ? error : ioError(`${this.name} cannot be read`, error));
      });
    });
  }
}
