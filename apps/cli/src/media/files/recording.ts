import { fstatSync, ftruncateSync, writeSync } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { reasonOf } from './input.js';

/** How much a file holds between its header and trailer. */
export interface Totals {
  bytes: number;
  frames: number;
}

/** Bytes that are kept or lost together. */
export interface Packet {
  bytes: Uint8Array;
  frames: number;
}

/** What a format puts around its packets. */
export interface Framing {
  /** Always of the same size. */
  header(totals: Totals): Uint8Array;
  /** For a pipe. Without it, a pipe gets the whole file at the end. */
  openHeader?: Uint8Array;
  trailer?(totals: Totals): Uint8Array;
  /** Set if a packet may be cut after any multiple of this many bytes. */
  frameBytes?: number;
}

const NOTHING = new Uint8Array();

/**
 * A file that is complete after every write, so that it is valid however the process ends. It
 * blocks on writes to a file; the stream's buffer covers that.
 */
export class Recording {
  #totals: Totals = { bytes: 0, frames: 0 };
  readonly #held: Uint8Array[] = [];
  readonly #seekable: boolean;

  private constructor(
    private readonly path: string,
    /** None for the standard output. */
    private readonly file: FileHandle | undefined,
    private readonly framing: Framing,
  ) {
    this.#seekable = file !== undefined && fstatSync(file.fd).isFile();
  }

  /** `-` is the standard output. */
  static async create(path: string, framing: Framing): Promise<Recording> {
    let file: FileHandle | undefined;
    try {
      if (path !== '-') file = await open(path, 'w');
      const recording = new Recording(path, file, framing);
      if (recording.#seekable) recording.#commit(NOTHING, recording.#totals);
      else await recording.#send(framing.openHeader ?? NOTHING);
      return recording;
    } catch (error) {
      await file?.close();
      throw new Error(`${path} cannot be written: ${reasonOf(error)}.`, { cause: error });
    }
  }

  async write({ bytes, frames }: Packet): Promise<void> {
    const totals = {
      bytes: this.#totals.bytes + bytes.length,
      frames: this.#totals.frames + frames,
    };
    try {
      if (this.#seekable) this.#commit(bytes, totals);
      else if (this.framing.openHeader) await this.#send(bytes);
      else this.#held.push(bytes);
      this.#totals = totals;
    } catch (error) {
      if (this.#seekable) this.#salvage();
      const kept = this.#seekable ? ' It holds what came before.' : '';
      throw new Error(`${this.path} cannot be written: ${reasonOf(error)}.${kept}`, {
        cause: error,
      });
    }
  }

  async close(): Promise<void> {
    const { framing } = this;
    if (this.#seekable) this.#writeAll(framing.header(this.#totals), 0);
    else if (!framing.openHeader) {
      const trailer = framing.trailer?.(this.#totals) ?? NOTHING;
      await this.#send(Buffer.concat([framing.header(this.#totals), ...this.#held, trailer]));
    }
    await this.file?.close();
  }

  /** Appends the bytes, and only then counts them in the header. Gives the file's size. */
  #commit(bytes: Uint8Array, totals: Totals): number {
    const header = this.framing.header(totals);
    const tail = Buffer.concat([bytes, this.framing.trailer?.(totals) ?? NOTHING]);
    const at = header.length + totals.bytes - bytes.length;
    this.#writeAll(tail, at);
    this.#writeAll(header, 0);
    return at + tail.length;
  }

  /** After a write that did not fit: keeps its whole frames, and needs no new space. */
  #salvage(): void {
    const { frameBytes } = this.framing;
    if (frameBytes) {
      const room = fstatSync(this.file!.fd).size - this.framing.header(this.#totals).length;
      const frames = Math.floor(room / frameBytes);
      const totals = { bytes: frames * frameBytes, frames };
      const fits = totals.bytes + (this.framing.trailer?.(totals).length ?? 0) <= room;
      this.#totals = fits ? totals : { bytes: totals.bytes - frameBytes, frames: frames - 1 };
    }
    ftruncateSync(this.file!.fd, this.#commit(NOTHING, this.#totals));
  }

  async #send(bytes: Uint8Array): Promise<void> {
    if (this.file) await this.file.writeFile(bytes);
    // The program handles the errors of its standard output.
    else await new Promise((resolve) => process.stdout.write(bytes, resolve));
  }

  #writeAll(bytes: Uint8Array, at: number): void {
    for (let done = 0; done < bytes.length;)
      done += writeSync(this.file!.fd, bytes, done, bytes.length - done, at + done);
  }
}
