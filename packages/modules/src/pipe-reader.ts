// The plugin of pipe-tunnel's source and playback modes. It plays what another program writes.
import { closeSync } from 'node:fs';
import { defineNode, type NodeHost, type PluginClock } from '@pipewire-ts/spa-node';
import { openFifo } from './pipe-tunnel/fifo.js';
import { frameBytesOf } from './pipe-tunnel/format.js';
import { FrameQueue } from './pipe-tunnel/frame-queue.js';
import type { ActivityMessage, PipeArgs } from './pipe-tunnel/plugin-args.js';
import { WriterPace } from './pipe-tunnel/writer-pace.js';

/** Sound starts this many seconds and a cycle after its first byte, so that later bytes may be late. */
const LEAD_SECONDS = 0.15;
/** A writer that is this far ahead has to wait. */
const QUEUE_SECONDS = 1;
/** A pipe that held this much may have held up its writer, so it is read again within the cycle. */
const BUSY_PIPE_BYTES = 32_768;
const REREAD_SECONDS = 0.002;
/** What a pipe holds, unless a program has changed that. */
const USUAL_PIPE_BYTES = 65_536;
/** After a stall, cycles stay this part of a cycle apart, so that followers can keep up. */
const CLOSEST_CYCLES = 0.75;

class PipeReader {
  readonly #fd: number;
  readonly #port: { readonly data: Uint8Array };
  readonly #queue: FrameQueue;
  readonly #pace: WriterPace;
  readonly #rereadTimer: ReturnType<NodeHost['createTimer']>;
  readonly #cycleTimer: ReturnType<NodeHost['createTimer']>;
  /** `'asleep'` is `'dry'` with the node paused. */
  #state: 'dry' | 'leading' | 'playing' | 'asleep' = 'dry';
  /** The seconds spent in `'dry'` or `'leading'`. */
  #waited = 0;
  #hasRead = false;
  #cycleSeconds = 0;
  #nextCycle = 0;
  #pausedAt = 0;

  constructor(
    private readonly host: NodeHost,
    private readonly args: PipeArgs,
  ) {
    const { path, format } = args;
    // Without write access of its own, the reader can tell when the last writer has left.
    this.#fd = openFifo(path, 'read');
    this.#port = host.addPort('output', 'pcm', { kind: 'pcm', formats: [format] });
    this.#queue = new FrameQueue(QUEUE_SECONDS * format.rate, frameBytesOf(format));
    this.#pace = new WriterPace(format.rate);
    this.#rereadTimer = host.createTimer(() => this.#read());
    this.#cycleTimer = host.createTimer(() => this.#drive());
  }

  start({ driving, quantum, rate }: PluginClock): void {
    this.#cycleSeconds = quantum / rate;
    // A short pause, as for a move to another device, would otherwise add the lead to the delay.
    if (this.#state !== 'asleep' && this.host.now() - this.#pausedAt > LEAD_SECONDS) {
      if (this.#pace.live) this.#dropBacklog();
      this.#enter('dry');
    }
    if (driving) this.#cycleTimer.setAt((this.#nextCycle = this.host.now()));
  }

  pause(): void {
    this.#pausedAt = this.host.now();
    this.#cycleTimer.stop();
    this.#rereadTimer.stop();
  }

  process({ frames, rate, clock }: { frames: number; rate: number; clock: PluginClock }): void {
    this.#cycleSeconds = clock.quantum / clock.rate;
    if (this.#state === 'asleep') return;
    this.#read();
    if (this.#state === 'dry' && this.#queue.frames > 0) this.#enter('leading');
    if (this.#state !== 'playing' && this.#waited >= LEAD_SECONDS + this.#cycleSeconds) {
      if (this.#state === 'leading') this.#enter('playing');
      else if (this.args.mayPause) return this.#sleep();
    }
    if (this.#state !== 'playing') return void (this.#waited += frames / rate);
    this.#pace.update(this.#queue.frames, frames, this.#hasRead);
    this.#hasRead = false;
    if (!this.#queue.take(this.#port.data)) this.#enter('dry');
    if (!clock.driving) this.host.setSpeed(this.#pace.speed);
  }

  #enter(state: 'dry' | 'leading' | 'playing'): void {
    this.#state = state;
    this.#waited = 0;
    this.#pace.reset();
  }

  /** Returns the number of bytes read. */
  #read(): number {
    const queue = this.#queue;
    let total = 0;
    while (!queue.full) {
      const count = queue.readFrom(this.#fd);
      // The last writer has left, and the next one will begin with a whole frame.
      if (count === 0) queue.dropPartlyRead();
      if (count <= 0) break;
      total += count;
    }
    if (total > 0) this.#hasRead = true;
    if (queue.full) this.#pace.reset();
    else if (total >= BUSY_PIPE_BYTES) this.#rereadTimer.setAt(this.host.now() + REREAD_SECONDS);
    return total;
  }

  /** What a live writer sent while nobody listened is out of date, and would delay all that follows. */
  #dropBacklog(): void {
    this.#queue.dropWholeFrames();
    // At low rates the pipe holds more than the queue. The limit stops a writer that keeps up.
    for (let dropped = 0, count = 1; count > 0 && dropped < USUAL_PIPE_BYTES; dropped += count) {
      count = this.#read();
      this.#queue.dropWholeFrames();
    }
  }

  /** Pauses the node until the pipe has data. */
  #sleep(): void {
    this.#state = 'asleep';
    // A pipe whose writers have all left would wake the watch at once, so the watched fd is a writer
    // too. But if a writer has stalled within a frame, its leaving has to be seen before the next comes.
    const fd = this.#queue.empty ? openFifo(this.#fd, 'both') : this.#fd;
    const watch = this.host.watchFd(fd, { readable: true }, () => {
      watch.close();
      if (fd === this.#fd) this.#read();
      else closeSync(fd);
      this.#enter('dry');
      this.host.postMessage({ active: true } satisfies ActivityMessage);
    });
    this.host.postMessage({ active: false } satisfies ActivityMessage);
  }

  /** As the driver, the node follows the writer by the length of its cycles, and resamples nothing. */
  #drive(): void {
    const period = this.#cycleSeconds / this.#pace.speed;
    const earliest = this.host.now() + CLOSEST_CYCLES * period;
    this.#cycleTimer.setAt((this.#nextCycle = Math.max(this.#nextCycle + period, earliest)));
    this.host.startCycle();
  }
}

export default defineNode({
  name: 'pipe-tunnel.reader',
  driver: 'self',
  nodeProps: { 'media.class': 'Audio/Source' },
  create: (host: NodeHost) => new PipeReader(host, host.args as PipeArgs),
});
