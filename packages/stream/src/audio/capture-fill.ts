import type { ChunkReader, RingChunk } from './chunk-reader.js';
import { FillFollower } from './fill-follower.js';
import type { SampleBuffer } from './sample-buffer.js';
import type { SampleFormat } from './samples.js';

const USUAL_CHUNK_SECONDS = 0.01;

/** A read that took all that is queued would leave no fill, so all chunks have one size. */
export function pacedChunkFrames(rate: number, targetFill: number, chunkDuration: number): number {
  const seconds = chunkDuration || Math.min(USUAL_CHUNK_SECONDS, targetFill / 2);
  return Math.max(Math.round(seconds * rate), 1);
}

/** Holds a capture's fill at `targetFill`, while another clock paces the reads. */
export class CaptureFill {
  readonly #follower: FillFollower;
  readonly #rate: number;
  #filling = true;
  /** What was skipped since the last chunk. */
  #lostFrames = 0;

  constructor(
    { adapter, frames }: SampleBuffer<SampleFormat>,
    targetFill: number,
    private readonly chunkFrames: number,
    private readonly reader: ChunkReader,
  ) {
    const rate = (this.#rate = adapter.options.rate);
    this.#follower = new FillFollower(adapter, targetFill, frames / rate, chunkFrames / rate);
  }

  /** How many frames have to be queued before `take` gives a chunk. */
  get #wantedFrames(): number {
    return this.#filling
      ? Math.max(this.#follower.targetFrames, this.chunkFrames)
      : this.chunkFrames;
  }

  /**
   * The next chunk, unless the fill has yet to build up: at first, and after it has run out. A stream
   * that has `ended` gives all that it has.
   */
  take(ended: boolean): RingChunk | undefined {
    if (!ended) {
      this.#filling ||= this.reader.queuedFrames < this.chunkFrames;
      this.#filling = !this.reader.awaitFrames(this.#wantedFrames);
      if (this.#filling) return void this.#follower.realign();
      this.#measure();
    }
    const chunk = this.reader.takeExactly(this.chunkFrames, ended);
    if (!chunk) return undefined;
    chunk.lostFrames += this.#lostFrames;
    this.#lostFrames = 0;
    return chunk;
  }

  /** After a flush, the fill builds up again. */
  clear(): void {
    this.#filling = true;
    this.#lostFrames = 0;
    this.#follower.realign();
  }

  /** A reader that was held up may yet catch up, so a backlog is skipped only once it has lasted. */
  #measure(): void {
    const follower = this.#follower;
    const { start, since } = follower.progress();
    const fill = this.reader.queuedFrames / this.#rate + since;
    const after = fill - this.chunkFrames / this.#rate;
    const backedUp = after > follower.ceiling;
    if (backedUp && !follower.observing) follower.realign();
    follower.measure(start + since, fill, after);
    if (backedUp && !follower.observing) this.#skip();
  }

  #skip(): void {
    const { reader } = this;
    while (reader.queuedFrames >= this.#follower.targetFrames + this.chunkFrames) {
      const chunk = reader.takeExactly(this.chunkFrames, false);
      if (!chunk) break;
      this.#lostFrames += chunk.lostFrames + chunk.frames;
      reader.lostFrames += chunk.frames;
    }
    this.#follower.realign();
  }
}
