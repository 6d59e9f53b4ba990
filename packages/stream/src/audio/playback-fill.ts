import type { PlaybackRing } from '@pipewire-ts/native-core/internal';
import { cycleSeconds } from '../host/cycles.js';
import { FillFollower } from './fill-follower.js';
import type { SampleBuffer } from './sample-buffer.js';
import type { SampleFormat } from './samples.js';

/** Holds a playback's fill at `targetFill`, while another clock paces the writes. */
export class PlaybackFill {
  readonly #follower: FillFollower;
  #lastWrite?: { time: number; position: number; dropouts: number };
  /**
   * The seconds for which the stream has stood still, beyond the wait for its first fill. No more than
   * this is skipped, so a writer that is merely ahead, as from a file, loses nothing.
   */
  #missed = 0;
  #missedAtRealign = 0;
  /** The data thread is about to drop all frames before this one. */
  #droppingTo = 0;

  constructor(
    private readonly buffer: SampleBuffer<SampleFormat, PlaybackRing>,
    targetFill: number,
    private readonly onSkip: (frames: number) => void,
  ) {
    const { adapter, frames } = buffer;
    this.#follower = new FillFollower(adapter, targetFill, frames / adapter.options.rate);
  }

  /** Writes to the ring, and returns how many frames fitted. */
  write(bytes: Uint8Array): number {
    const { adapter } = this.buffer;
    const { ring, options } = adapter;
    ring.end.startAt(this.#follower.targetFrames);
    const taken = ring.end.write(bytes);
    const { start, since } = this.#follower.progress();
    const { written, consumed, flushed, dropouts } = ring.status();
    const played = (consumed - flushed) / options.rate;
    const position = Math.min(start + since, played);
    const queued = written - Math.max(consumed, this.#droppingTo);
    const fill = queued / options.rate + played - position;
    const packet = taken / options.rate;

    const jumped = this.#noteTime(position, dropouts);
    const { ceiling, target } = this.#follower;
    // Once a skip has begun, it takes the rest of the burst too.
    const backedUp = fill - Math.min(packet, target) / 2 > ceiling || consumed < this.#droppingTo;
    const skipped = backedUp && this.#skip(written, queued);
    // A writer that has to wait for room is paced by this stream, and not by another clock.
    if (jumped || skipped || queued > this.buffer.frames) this.#realign();
    else this.#follower.measure(position, fill - packet, fill);
    return taken;
  }

  /** After a drain or a flush, the next write begins a new sound. A flush drops up to `flushedTo`. */
  endSound(flushedTo = this.#droppingTo): void {
    this.#lastWrite = undefined;
    this.#droppingTo = flushedTo;
  }

  /** Returns whether the stream has begun anew or stood still since the last realignment. */
  #noteTime(position: number, dropouts: number): boolean {
    const { adapter } = this.buffer;
    const [last, time] = [this.#lastWrite, performance.now() / 1000];
    this.#lastWrite = { time, position, dropouts };
    const stood = last ? time - last.time - (position - last.position) / adapter.speed : -Infinity;
    this.#missed = Math.max(this.#missed + stood, -this.#follower.target);
    this.#missedAtRealign = Math.min(this.#missedAtRealign, this.#missed);
    const paused = this.#missed - this.#missedAtRealign > 2 * cycleSeconds(adapter);
    return paused || dropouts !== last?.dropouts;
  }

  /** Drops the frames whose time has passed, and returns whether there were any. */
  #skip(written: number, queued: number): boolean {
    const { adapter } = this.buffer;
    const { rate } = adapter.options;
    // Too little to start on, so that a burst that spans cycles is not played in scraps.
    const kept = this.#follower.target - cycleSeconds(adapter) / 2;
    const frames = Math.floor(Math.min(queued - kept * rate, this.#missed * rate));
    if (frames <= 0) return false;
    adapter.ring.end.skipAllBut(queued - frames);
    // A stream that stands still has no cycle to drop the frames in.
    if (!adapter.flowing) adapter.nudge();
    this.#droppingTo = written - queued + frames;
    this.#missed -= frames / rate;
    this.onSkip(frames);
    return true;
  }

  #realign(): void {
    this.#missedAtRealign = this.#missed;
    this.#follower.realign();
  }
}
