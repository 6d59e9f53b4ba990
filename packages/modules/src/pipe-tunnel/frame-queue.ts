import { readFd, writeFd } from '@pipewire-ts/native-core';

/**
 * A ring of bytes between a pipe and the graph. The pipe's side can stop in the middle of a frame,
 * and the graph's side moves only whole frames. Nothing here allocates.
 */
export class FrameQueue {
  readonly #bytes: Uint8Array;
  #start = 0;
  #size = 0;

  constructor(
    /** In frames. */
    readonly capacity: number,
    private readonly frameBytes: number,
  ) {
    this.#bytes = new Uint8Array(capacity * frameBytes);
  }

  /** The number of whole frames that wait. */
  get frames(): number {
    return Math.floor(this.#size / this.frameBytes);
  }

  get empty(): boolean {
    return this.#size === 0;
  }

  get full(): boolean {
    return this.#size === this.#bytes.length;
  }

  /** Reads once into a queue that is not full, and returns the result of `readFd`. */
  readFrom(fd: number): number {
    const { length } = this.#bytes;
    const end = (this.#start + this.#size) % length;
    const count = readFd(fd, this.#bytes, end, Math.min(length - this.#size, length - end));
    if (count > 0) this.#size += count;
    return count;
  }

  /** Writes once from a queue that is not empty, and returns the result of `writeFd`. */
  writeTo(fd: number): number {
    const length = Math.min(this.#size, this.#bytes.length - this.#start);
    const count = writeFd(fd, this.#bytes, this.#start, length);
    if (count > 0) this.#advance(count);
    return count;
  }

  /** Adds all frames of `source`, or returns false and adds none if they do not fit. */
  put(source: Uint8Array): boolean {
    const bytes = this.#bytes;
    if (source.length > bytes.length - this.#size) return false;
    for (let i = 0, at = (this.#start + this.#size) % bytes.length; i < source.length; i++) {
      bytes[at] = source[i];
      if (++at === bytes.length) at = 0;
    }
    this.#size += source.length;
    return true;
  }

  /** Moves whole frames into `target`, and returns whether they have filled it. */
  take(target: Uint8Array): boolean {
    const bytes = this.#bytes;
    const count = Math.min(target.length, this.frames * this.frameBytes);
    for (let i = 0, at = this.#start; i < count; i++) {
      target[i] = bytes[at];
      if (++at === bytes.length) at = 0;
    }
    this.#advance(count);
    return count === target.length;
  }

  /** Drops the start of a frame whose end will never be read. */
  dropPartlyRead(): void {
    this.#size -= this.#size % this.frameBytes;
  }

  /** Drops the end of a frame whose start has been written. */
  dropPartlyWritten(): void {
    this.#advance(this.#size % this.frameBytes);
  }

  /** Keeps only the start of a frame whose end is still to be read, if there is one. */
  dropWholeFrames(): void {
    this.#advance(this.frames * this.frameBytes);
  }

  #advance(count: number): void {
    this.#start = (this.#start + count) % this.#bytes.length;
    this.#size -= count;
  }
}
