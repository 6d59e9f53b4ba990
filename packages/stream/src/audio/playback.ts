import type { Writable } from 'node:stream';
import type { Core } from '@pipewire-ts/client';
import { relay } from '../host/events.js';
import { AudioParts } from './audio-parts.js';
import type { AudioStreamEvents } from './audio-stream.js';
import { BufferedStream } from './buffered-stream.js';
import type { AudioStreamOptions } from './options.js';
import { PlaybackInputs } from './playback-inputs.js';
import { PlaybackQueue } from './playback-queue.js';
import { playbackBuffer } from './sample-buffer.js';
import type { SampleArrays, SampleFormat } from './samples.js';

/** The events of a {@link PlaybackStream}. */
export interface PlaybackEvents extends AudioStreamEvents {
  /** The stream ran dry without `drain`, and plays silence. `count` is the total so far. */
  underrun: [count: number];
  /** With `targetFill`: the oldest `frames` were dropped, because their time had passed in silence. */
  skip: [frames: number];
}

/** Plays what is written to it. Calls take effect in order, whether or not you await each. */
export class PlaybackStream<Format extends SampleFormat = SampleFormat> extends BufferedStream<
  Format,
  PlaybackEvents
> {
  /**
   * Without this flag, Node's `pipeline` would take an early 'close' for a proper end.
   * @internal
   */
  readonly writable = true;
  readonly #queue: PlaybackQueue<Format>;
  readonly #inputs: PlaybackInputs<Format>;

  /** @internal */
  constructor(parts: AudioParts, queue: PlaybackQueue<Format>) {
    super(parts, queue, queue.buffer.layout.format);
    this.#queue = queue;
    this.#inputs = new PlaybackInputs(this, parts.life, queue);
    relay(queue, this, ['underrun', 'skip']);
  }

  /** How often the stream has run dry. A silence counts once, however long it lasts. */
  get underruns(): number {
    return this.#queue.underruns;
  }

  /**
   * The `currentTime` of `getTime()` at which all that is queued will have played. After a `flush`,
   * the next write starts at this time, which tells a player its position after a seek.
   * Closing drops the queue, so a closed stream gives the time at which its sound ended.
   */
  get queueEndTime(): number {
    return (this.closed ? this.#queue.playedFrames : this.#queue.keptFrames) / this.rate;
  }

  /**
   * Queues whole frames, and waits while more than `bufferDuration` is queued.
   * @param samples - The format's arrays or, if the format is interleaved, their bytes. Leave them
   * unchanged until this resolves.
   * @throws `ERR_INVALID_ARGUMENT` for the wrong kind of array, or a part of a frame.
   */
  write(samples: SampleArrays[Format] | Uint8Array): Promise<void> {
    return this.#inputs.write(samples);
  }

  /**
   * For Node's `pipe` and `pipeline`.
   * @internal
   */
  end(): void {
    this.#inputs.endPipe();
  }

  /** Resolves once the graph has taken all that was written. Writing can go on afterwards. */
  drain(): Promise<void> {
    return this.#queue.drain();
  }

  /**
   * Drops all that has not been played, as for a seek: the next cycle is silent. Calls of `write`
   * and `drain` that are still waiting resolve without playing more. A flush also empties the
   * streams from `toNodeStream` and `toWebStream`, and drops what a piped source has ready. What
   * the source gives after the flush has resolved is new, and plays.
   */
  flush(): Promise<void> {
    return this.#inputs.flush();
  }

  /**
   * A Writable of interleaved bytes, in chunks of any size. Ending the Writable drains and closes
   * the playback, and destroying the Writable closes the playback at once.
   */
  toNodeStream(): Writable {
    return this.#inputs.nodeStream();
  }

  /** Like `toNodeStream`, as a Web stream. Aborting the Web stream closes the playback at once. */
  toWebStream(): WritableStream<ArrayBufferView> {
    return this.#inputs.webStream();
  }
}

export async function openPlaybackStream<Format extends SampleFormat>(
  core: Core,
  options: AudioStreamOptions<Format>,
): Promise<PlaybackStream<Format>> {
  const buffer = playbackBuffer(core, options);
  const parts = new AudioParts(core, buffer.adapter, options);
  const stream = new PlaybackStream(parts, new PlaybackQueue(parts.life, buffer));
  await parts.open(options);
  return stream;
}
