import type { FrameArrival } from '@pipewire-ts/native-core/internal';
import type { DriverMode, Region } from '@pipewire-ts/spa-node';
import { CapturedFrame, ensureImported, whenDrawn } from '@pipewire-ts/spa-node/internal';
import type { BufferSet } from './buffer-set.js';
import { lookForFirstFrames } from './first-frame.js';
import { FrameBacklog } from './frame-backlog.js';
import { FramePace } from './frame-pace.js';
import { StalenessWatch } from './staleness-watch.js';
import { StarvationWatch } from './starvation-watch.js';
import { VideoNode } from './video-node.js';
import type { VideoPortOptions } from './video-port.js';

/** The buffers to leave to a producer: one for the frame on its way, and one to draw in. */
const PRODUCER_SHARE = 2;
/** The cycle remembers the damage of this many frames. */
const LOGGED_FRAMES = 1024;
/** A screen that sends nothing for this long, and for two frame periods, has stopped changing. */
const STILL_MS = 100;

/** A video input. It keeps the newest frames, and leaves the producer its share of the buffers. */
export class FrameReceiver extends VideoNode {
  /** Whether to skip frames that have metas but no picture. */
  picturesOnly = false;
  readonly staleness = new StalenessWatch(() => this.relay.status().frames);
  readonly #starvation = new StarvationWatch(
    () => this.relay.status().frames,
    () => this.flowing && this.staleness.onStale?.(),
  );
  readonly #backlog = new FrameBacklog();
  readonly #lent = new Set<CapturedFrame>();
  /** Frames that their producer's GPU is still drawing. */
  readonly #unfinished = new Set<CapturedFrame>();
  readonly #withWrongDamage = new WeakSet<BufferSet>();
  readonly #pace = new FramePace();
  #last: { set?: BufferSet; sequence: number } = { sequence: 0 };
  #timer?: NodeJS.Timeout;
  #closed = false;

  constructor(options: VideoPortOptions, driver: DriverMode | undefined) {
    super('input', options, driver);
    lookForFirstFrames(this, () => this.relay.status().frames);
    this.on('committed', () => this.#setTimer());
  }

  get hasFrame(): boolean {
    const [next] = this.#backlog.frames;
    return next !== undefined && !this.#unfinished.has(next) && this.#delay <= 0;
  }

  /** The oldest frame that waits. */
  take(): CapturedFrame | undefined {
    if (!this.hasFrame) return void this.#setTimer();
    this.#pace.advance(this.#period);
    return this.#backlog.frames.shift();
  }

  /** Gives back all frames. `close` does not, so that they can still be read after a failure. */
  releaseAll(): void {
    this.#backlog.frames.length = 0;
    for (const frame of this.#lent) frame.release();
  }

  override close(): Promise<void> {
    const closing = super.close();
    this.#closed = true;
    this.#starvation.close();
    clearTimeout(this.#timer);
    return closing;
  }

  protected retiring(set: BufferSet): void {
    this.#collect(set);
    // The producer may have gone without finishing these frames.
    for (const frame of this.#unfinished) this.#backlog.drop(frame);
    // On PipeWire 0.3.65, a compositor gets new buffers without a restart, so it sends no new
    // picture.
    this.staleness.suspect();
  }

  protected override attend(): void {
    const set = this.port.bufferSet;
    if (set) this.#collect(set);
    super.attend();
  }

  /**
   * The least milliseconds between frames. Some producers exceed the rate that they have agreed to.
   */
  get #period(): number {
    const info = this.#last.set?.info;
    // H.264 cannot be decoded with frames left out.
    if (info?.framerate !== 0 || info.format === 'H264') return 0;
    return 1000 / Math.max(...this.port.offers.map(({ rateLimit }) => rateLimit ?? Infinity));
  }

  get #delay(): number {
    const period = this.#period;
    return period > 0 && !this.#closed ? this.#pace.delay(period) : 0;
  }

  #collect(set: BufferSet): void {
    for (let arrival; (arrival = set.pool.take());) {
      const buffer = set.buffers[arrival.id];
      if (buffer.blank) {
        this.#noteGap(set, arrival.sequence);
        set.pool.release(arrival.id);
      } else if (ensureImported(this.port.dmaBuf, set.info, buffer)) this.#accept(set, arrival);
      else {
        set.pool.release(arrival.id);
        // Not every daemon restarts the producer for the format that follows.
        this.staleness.suspect();
      }
    }
    // If the producer reuses buffers that we hold, only the newest frame stays intact for long.
    const keepsMany = set.guarded && this.#period === 0;
    const limit = keepsMany ? set.buffers.length - PRODUCER_SHARE : 0;
    while (this.#lent.size > limit && this.#backlog.dropSpare());
    this.#setTimer();
  }

  #accept(set: BufferSet, arrival: FrameArrival): void {
    this.#noteGap(set, arrival.sequence);
    const frame = this.#lend(set, arrival);
    this.#judgeDamage(set, frame);
    this.#backlog.add(frame);
    if (set.info.framerate === 0 && frame.planes.length > 0)
      this.staleness.notePicture(arrival.sequence);
    if (this.picturesOnly && frame.planes.length === 0) return this.#backlog.drop(frame, false);
    const { attachment } = set.buffers[arrival.id];
    const drawing =
      attachment && !this.port.dmaBuf!.manualSync && whenDrawn(frame.sync, attachment);
    if (!drawing) return;
    this.#unfinished.add(frame);
    void drawing
      .catch(() => this.#backlog.drop(frame))
      .then(() => (this.#unfinished.delete(frame), this.emit('update')));
  }

  /**
   * Before GNOME 51, mutter measures damage from the desktop's corner and not from the monitor's.
   * Damage that reaches beyond the picture reveals that fault, and is not trusted from then on.
   */
  #judgeDamage(set: BufferSet, frame: CapturedFrame): void {
    const overflows = ({ x, y, width, height }: Region): boolean =>
      x + width > frame.width || y + height > frame.height;
    if (set.info.framerate === 0 && frame.damage?.some(overflows)) this.#withWrongDamage.add(set);
    frame.trustsDamage = !this.#withWrongDamage.has(set);
  }

  /** Accounts for the frames that the cycle dropped while this thread was busy. */
  #noteGap(set: BufferSet, sequence: number): void {
    const last = this.#last;
    this.#last = { set, sequence };
    const length = sequence - last.sequence - 1;
    if (length <= 0) return;
    const boxes =
      last.set === set && length < LOGGED_FRAMES
        ? Array.from({ length }, (_, i) => set.pool.damagedBox(last.sequence + 1 + i))
        : undefined;
    this.#backlog.noteMissed(length, boxes);
  }

  #lend(set: BufferSet, { id, sequence, nanoseconds }: FrameArrival): CapturedFrame {
    const { length } = set.buffers;
    const framesSince = (): number => this.relay.status().frames - sequence;
    // Producers that cannot wait use their buffers in turn.
    const safeFrames = Math.max(length - PRODUCER_SHARE, 1);
    const frame: CapturedFrame = new CapturedFrame(set.info, set.buffers[id], {
      nanoseconds,
      intact: () =>
        set.pool.lastFrameIn(id) === sequence &&
        (set.guarded || this.#closed || framesSince() < safeFrames),
      returned: () => {
        if (set.guarded && !this.#closed) {
          const { framerate } = set.info;
          if (framerate > 0) this.#starvation.noteReturn({ sequence, safeFrames, framerate });
          // If the next buffer in turn is held, a compositor skips the frame and never sends it later.
          else if (framesSince() >= length - 1) this.staleness.suspect();
        }
        this.#lent.delete(frame);
        set.pool.release(id);
        set.release();
        if (this.staleness.suspected) this.#setTimer();
      },
    });
    set.retain();
    this.#lent.add(frame);
    return frame;
  }

  /**
   * Sets a timer to wake the reader when the rate allows the next frame, or to refresh a still
   * screen.
   */
  #setTimer(): void {
    clearTimeout(this.#timer);
    if (this.#closed) return;
    const delay = this.#delay;
    if (this.#backlog.frames.length > 0) {
      // A timer can fire early by `performance.now()`, so `wake` checks the delay again.
      const wake = (): void => (this.#setTimer(), void this.emit('update'));
      if (delay > 0) this.#timer = setTimeout(wake, Math.min(delay, 1000));
    } else if (this.staleness.suspected && this.flowing && this.port.info?.framerate === 0) {
      const still = Math.max(STILL_MS, (2 * this.port.framePeriod) / 1e6);
      this.#timer = setTimeout(() => this.staleness.refresh(), still);
    }
  }
}
