import type { PlaybackStream } from '@pipewire-ts/stream';
import { frameBytes, type PcmEncoding, type PcmFormat } from '../formats/pcm.js';
import { Reshaper } from '../formats/reshaper.js';
import { samplesOf } from '../formats/sample-arrays.js';
import type { AudioReader } from '../read/audio-reader.js';
import { withHeadStart } from './head-start.js';
import type { PlayFileOptions } from './options.js';

/** As much as a playback still holds when it takes more. */
const HEAD_START_SECONDS = 0.25;

/** A seek that has not taken effect. A later seek takes its place. */
interface Jump {
  seconds: number;
  flushed: Promise<unknown>;
  callers: (() => void)[];
}

/** Moves a reader's audio into a stream, follows seeks, and knows which part of the file sounds. */
export class Feeder {
  /** Whether `run` has come to its end, with or without a failure. */
  finished = false;
  #jump?: Jump;
  /** The stream's time at which the latest jump sounds, and the file's. */
  #origin: { stream: number; file: number };
  /** What `#blocks` gives. Its format may still be the file's. */
  readonly #blockFormat: PcmFormat;

  constructor(
    private readonly reader: AudioReader,
    private readonly stream: PlaybackStream<PcmEncoding>,
    private readonly options: PlayFileOptions,
    inBulk: boolean,
  ) {
    const { rate, channels } = stream;
    // Resampling in the file's format would round the result to the file's depth.
    const format = inBulk && rate === reader.rate ? reader.passThrough() : reader.format;
    this.#blockFormat = { format, rate, channels };
    this.#origin = { stream: 0, file: reader.position };
  }

  get position(): number {
    if (this.#jump) return Math.min(this.#jump.seconds, this.reader.duration ?? Infinity);
    const { stream } = this;
    const time = stream.closed ? stream.queueEndTime : stream.getTime().currentTime;
    return this.#origin.file + Math.max(0, time - this.#origin.stream);
  }

  /** Silences the stream at once. Resolves when the reader has moved, or when `run` has ended. */
  seek(seconds: number): Promise<void> {
    // The flush also ends a write or a drain that `run` waits for. If it fails, so do those.
    const flushed = this.stream.flush().catch(() => {});
    const callers = this.#jump?.callers ?? [];
    this.#jump = { seconds: Math.min(seconds, this.options.end ?? Infinity), flushed, callers };
    return new Promise((resolve) => callers.push(resolve));
  }

  /** Plays to the end, and then closes the stream. */
  async run(): Promise<void> {
    const { format, rate, channels } = this.stream;
    const toStream = new Reshaper(this.#blockFormat, { format, rate, channels });
    try {
      do {
        while (this.#jump) await this.#land(this.#jump);
        // What was decoded before a failure still plays.
        await this.#feed(toStream).finally(() => this.#jump ?? this.stream.drain());
      } while (this.#jump);
    } finally {
      this.finished = true;
      toStream.close();
      this.#jump?.callers.forEach((resolve) => resolve());
      void this.stream.close();
    }
  }

  async #land(jump: Jump): Promise<void> {
    const { reader } = this;
    await jump.flushed;
    await reader.seek(jump.seconds).catch((error: unknown) => {
      // A source that cannot go back may be decoded past the goal, and goes on from there.
      if (reader.seekable || reader.position < jump.seconds) throw error;
    });
    this.#origin = { stream: this.stream.queueEndTime, file: reader.position };
    if (this.#jump !== jump) return;
    this.#jump = undefined;
    jump.callers.forEach((resolve) => resolve());
  }

  /** Writes until the end or the next seek. */
  async #feed(toStream: Reshaper): Promise<void> {
    const { reader, stream } = this;
    const headStart = HEAD_START_SECONDS * stream.rate * frameBytes(this.#blockFormat);
    for await (const block of withHeadStart(this.#blocks(), headStart, !reader.seekable)) {
      if (this.#jump) return;
      if (block.length === 0) continue;
      const bytes = toStream.convertBriefly(block);
      // A copy, because the user may change or transfer the samples.
      this.options.onSamples?.(samplesOf(new Uint8Array(bytes), stream.format));
      if (!this.#jump) await stream.write(bytes);
      if (this.#jump) return;
    }
  }

  /** The file from the reader's position to the option `end`, at the stream's rate. */
  async *#blocks(): AsyncGenerator<Uint8Array> {
    const { reader } = this;
    const { rate, channels } = reader;
    const { end = Infinity, quality } = this.options;
    const to = this.#blockFormat;
    const resampler = new Reshaper({ format: to.format, rate, channels }, to, quality);
    let left = Math.round((end - reader.position) * rate) * frameBytes(to);
    for (let bytes; left > 0 && (bytes = await reader.readBytes()); left -= bytes.length)
      yield resampler.convert(bytes.subarray(0, left));
    yield resampler.end();
  }
}
