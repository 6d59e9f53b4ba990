import type { FileHandle } from 'node:fs/promises';
import {
  nameOfDestination,
  openDestination,
  type FileDestination,
  type Output,
  type Pipe,
} from './destination.js';
import { ioError } from './errors.js';

/** How much a file holds between its header and trailer. */
export interface Totals {
  bytes: number;
  frames: number;
}

/** Bytes that are kept or lost together. */
export interface Packet {
  bytes: Uint8Array;
  frames: number;
  /** As many bytes, which stand in for `bytes` while this packet is the last of a regular file. */
  asLast?: Uint8Array;
}

/** What a format puts around its packets. */
export interface Framing {
  /** Always of the same size. */
  header(totals: Totals): Uint8Array;
  /** For a pipe. Without it, a pipe gets the whole file at the end. */
  openHeader?: Uint8Array;
  trailer?(totals: Totals): Uint8Array;
  /** What ends a pipe that got the `openHeader`. */
  openTrailer?: Uint8Array;
  /** Set if a packet may be cut after any multiple of this many bytes. */
  frameBytes?: number;
}

const NOTHING = new Uint8Array();

const add = (totals: Totals, { bytes, frames }: Packet): Totals => ({
  bytes: totals.bytes + bytes.length,
  frames: totals.frames + frames,
});

/**
 * A file that is complete after every write, so that it is valid however the process ends. Calls
 * take effect in order. After a failed write, later writes fail too, as they would follow a gap.
 */
export class Recording {
  /** What the file holds. */
  totals: Totals = { bytes: 0, frames: 0 };
  readonly #held: Uint8Array[] = [];
  /** The last packet, if the file has its `asLast` form. */
  #last?: Packet;
  /** The offset up to which the latest write has come. */
  #reached = 0;
  #lastCall: Promise<void> = Promise.resolve();
  #closing?: Promise<void>;

  private constructor(
    /** For messages. */
    readonly name: string,
    private readonly output: Output,
    private readonly framing: Framing,
  ) {}

  /**
   * Empties an existing file.
   * @param signal - Calls off the wait for the reader of a named pipe.
   * @param giveUp - Breaks a pipe off, so that a write that waits for the pipe fails.
   */
  static async create(
    destination: FileDestination,
    framing: Framing,
    signal?: AbortSignal,
    giveUp?: AbortSignal,
  ): Promise<Recording> {
    const output = await openDestination(destination, signal);
    giveUp?.addEventListener('abort', () => output.pipe?.abort(giveUp.reason));
    const recording = new Recording(nameOfDestination(destination), output, framing);
    try {
      if (output.file) await recording.#commit(output.file, []);
      else if (framing.openHeader?.length) await output.pipe.send(framing.openHeader);
      return recording;
    } catch (error) {
      output.pipe?.abort(error);
      await output.file?.close().catch(() => {});
      throw recording.#error(error);
    }
  }

  /** Whether the destination is a regular file, whose header is kept current. */
  get seekable(): boolean {
    return this.output.file !== undefined;
  }

  /** The packets must not change until the promise has settled. */
  write(...packets: Packet[]): Promise<void> {
    const { file, pipe } = this.output;
    return (this.#lastCall = this.#lastCall.then(async () => {
      if (packets.length > 0)
        await (file ? this.#append(file, packets) : this.#send(pipe, packets));
    }));
  }

  /** Waits for the writes, and does not repeat their error. It is idempotent. */
  close(): Promise<void> {
    const { file, pipe } = this.output;
    return (this.#closing ??= this.#lastCall.then(
      () =>
        (file ? this.#finishFile(file) : this.#finishPipe(pipe)).catch((error: unknown) => {
          pipe?.abort(error);
          throw this.#error(error);
        }),
      (error: unknown) => (file ? file.close().catch(() => {}) : pipe.abort(error)),
    ));
  }

  async #finishFile(file: FileHandle): Promise<void> {
    await this.#writeAt(file, 0, this.framing.header(this.totals)).finally(() => file.close());
  }

  async #finishPipe(pipe: Pipe): Promise<void> {
    const { framing, totals } = this;
    if (!framing.openHeader) {
      const trailer = framing.trailer?.(totals) ?? NOTHING;
      await pipe.send(Buffer.concat([framing.header(totals), ...this.#held, trailer]));
    } else if (framing.openTrailer?.length) await pipe.send(framing.openTrailer);
    await pipe.end();
  }

  async #send(pipe: Pipe, packets: Packet[]): Promise<void> {
    // A copy, because a stream may keep what it is given.
    const bytes = Buffer.concat(packets.map((packet) => packet.bytes));
    try {
      if (this.framing.openHeader) await pipe.send(bytes);
      else this.#held.push(bytes);
    } catch (error) {
      throw this.#error(error);
    }
    this.totals = packets.reduce(add, this.totals);
  }

  async #append(file: FileHandle, packets: Packet[]): Promise<void> {
    try {
      await this.#commit(file, packets);
    } catch (cause) {
      const error = this.#error(cause);
      try {
        await file.truncate(await this.#commit(file, this.#fitting(packets)));
        error.message += ' It holds what came before.';
      } catch {
        // The first error tells the cause.
      }
      throw error;
    }
  }

  /** Appends the packets, and only then counts them in the header. Gives the file's size. */
  async #commit(file: FileHandle, packets: Packet[]): Promise<number> {
    const totals = packets.reduce(add, this.totals);
    const header = this.framing.header(totals);
    const written = this.#last ? [this.#last, ...packets] : packets;
    const last = written.at(-1);
    const body = written.map((packet) => (packet === last && packet.asLast) || packet.bytes);
    const tail = Buffer.concat([...body, this.framing.trailer?.(totals) ?? NOTHING]);
    const at = header.length + this.totals.bytes - (this.#last?.bytes.length ?? 0);
    await this.#writeAt(file, at, tail);
    await this.#writeAt(file, 0, header);
    [this.totals, this.#last] = [totals, last?.asLast && last];
    return at + tail.length;
  }

  /** After a write that fell short: as much of the packets as needs no new space. */
  #fitting(packets: Packet[]): Packet[] {
    const { frameBytes } = this.framing;
    const room = this.#reached - this.framing.header(this.totals).length;
    const fits = (kept: Packet[]): boolean => {
      const totals = kept.reduce(add, this.totals);
      return totals.bytes + (this.framing.trailer?.(totals).length ?? 0) <= room;
    };
    const first = (count: number): Packet[] => {
      if (!frameBytes) return packets.slice(0, count);
      const bytes = Buffer.concat(
        packets.map((packet) => packet.bytes),
        count * frameBytes,
      );
      return [{ bytes, frames: count }];
    };
    let count = frameBytes ? Math.floor((room - this.totals.bytes) / frameBytes) : packets.length;
    while (count > 0 && !fits(first(count))) count--;
    return count > 0 ? first(count) : [];
  }

  async #writeAt(file: FileHandle, at: number, bytes: Uint8Array): Promise<void> {
    for (this.#reached = at; this.#reached < at + bytes.length;) {
      const rest = bytes.subarray(this.#reached - at);
      this.#reached += (await file.write(rest, 0, rest.length, this.#reached)).bytesWritten;
    }
  }

  #error(cause: unknown): Error {
    return ioError(`${this.name} cannot be written`, cause);
  }
}
