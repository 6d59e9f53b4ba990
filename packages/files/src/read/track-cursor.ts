import { PipeWireError } from '@pipewire-ts/spa-pod';
import { frameBytes, SAMPLE_BYTES, type PcmFormat } from '../formats/pcm.js';
import { Reshaper, sameLayout } from '../formats/reshaper.js';
import { shareThread } from '../io/fair-share.js';
import type { Input } from '../io/input.js';
import type { Track } from './track.js';

const describe = ({ rate, channels, positions }: PcmFormat): string =>
  `${positions?.join(' ') ?? `${channels} channel${channels > 1 ? 's' : ''}`} at ${rate} Hz`;

const sameFormat = (a: PcmFormat, b: PcmFormat): boolean =>
  a === b || (a.format === b.format && sameLayout(a, b));

/** An error of a decoder, as one that names the file. */
export function decodingError(input: Input, cause: unknown): unknown {
  if (input.closed) return input.closed.reason;
  if (cause instanceof PipeWireError) return cause;
  const reason = cause instanceof Error ? cause.message : String(cause);
  const error = input.error(`cannot be decoded near byte ${input.position}: ${reason}`);
  return Object.assign(error, { cause });
}

/** Reads a track from any frame on, all in the track's first format. For one call at a time. */
export class TrackCursor {
  /** The frames before the next block. */
  frame = 0;
  ended = false;
  #blocks: AsyncGenerator<Uint8Array, void>;
  /** The rest of a block that was given only in part. */
  #pending?: Uint8Array;

  constructor(
    private readonly input: Input,
    private readonly track: Track,
  ) {
    this.#blocks = this.#inOneFormat();
  }

  /** Gives from one to `most` frames, or nothing at the end. */
  async next(most: number): Promise<Uint8Array | undefined> {
    let bytes: Uint8Array | void = this.#pending;
    if (bytes) await shareThread();
    while (!this.ended && !bytes?.length) {
      await shareThread();
      this.input.checkOpen();
      bytes = (await this.#blocks.next()).value;
      this.ended = !bytes;
    }
    if (!bytes) return undefined;
    const frame = frameBytes(this.track.format);
    const size = Math.min(bytes.length, most * frame);
    this.#pending = size < bytes.length ? bytes.subarray(size) : undefined;
    this.frame += size / frame;
    return bytes.subarray(0, size);
  }

  /** Stops at the end, if that comes first. A stream can only go forward. */
  async seek(goal: number): Promise<void> {
    if (this.input.seekable && goal !== this.frame) {
      await this.#blocks.return();
      this.frame = await this.track.seek(goal);
      [this.#blocks, this.#pending, this.ended] = [this.#inOneFormat(), undefined, false];
    }
    while (this.frame < goal && (await this.next(goal - this.frame)));
  }

  async close(): Promise<void> {
    await this.#blocks.return();
    this.track.close?.();
  }

  async *#inOneFormat(): AsyncGenerator<Uint8Array, void> {
    const first = this.track.format;
    let reshaper = new Reshaper(first, first);
    try {
      for await (const { bytes, format = first } of this.track.blocks()) {
        if (!sameFormat(format, reshaper.from)) {
          yield reshaper.end();
          this.#warnOfChange(format);
          reshaper = new Reshaper(format, first);
        }
        yield reshaper.convert(bytes);
      }
      yield reshaper.end();
    } finally {
      reshaper.close();
    }
  }

  #warnOfChange(format: PcmFormat): void {
    const first = this.track.format;
    const time = (this.frame / first.rate).toFixed(3);
    const onlyDepth = sameLayout(format, first);
    if (onlyDepth && SAMPLE_BYTES[format.format] <= SAMPLE_BYTES[first.format]) return;
    const [from, to] = [format, first].map((side) => (onlyDepth ? side.format : describe(side)));
    const problem = `changes to ${from} at ${time} s, which is converted to ${to}`;
    this.input.warn('ERR_FILE_FORMAT_CHANGE', problem);
  }
}
