import type { CapturedFrame, DriverMode, Region } from '@pipewire-ts/spa-node';
import { ensureImported, whenDrawn } from '@pipewire-ts/spa-node/internal';
import type { BufferLender } from './buffer-lender.js';
import type { BufferSet } from './buffer-set.js';
import { lookForFirstFrames } from './first-frame.js';
import { FrameBacklog } from './frame-backlog.js';
import { FrameLender } from './frame-lender.js';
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

/** How many frames a producer that uses its buffers in turn sends before it needs the same again. */
const safeFrames = ({ buffers }: BufferSet): number => Math.max(buffers.length - PRODUCER_SHARE, 1);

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
  readonly #lender = new FrameLender({
    reportsUpTo: 0,
    isOvertaken: (set, sequence) =>
      !set.guarded && !this.#closed && this.relay.status().frames - sequence >= safeFrames(set),
    returning: (set, sequence) => this.#noteReturn(set, sequence),
  });
  /** Frames that their producer's GPU is still drawing. */
  readonly #unfinished = new Set<CapturedFrame>();
  readonly #withWrongDamage = new WeakSet<BufferSet>();
  readonly #pace = new FramePace();
  /** The set in use, while no frame waits and none has left anything to the next. */
  #caughtUp?: BufferSet;
  /** The lenders of `#caughtUp`. */
  #lenders: readonly BufferLender[] = [];
  /** The frame that the bell rings for, until the reader takes it. */
  #offered?: CapturedFrame;
  /** The set and the number of the last frame that was taken from a pool. */
  #lastSet?: BufferSet;
  #lastSequence = 0;
  #timer?: NodeJS.Timeout;
  #closed = false;

  constructor(options: VideoPortOptions, driver: DriverMode | undefined) {
    super('input', options, driver);
    lookForFirstFrames(this, () => this.relay.status().frames);
    this.on('committed', () => this.#setTimer());
  }

  /** The oldest frame that waits. */
  take(): CapturedFrame | undefined {
    const offered = this.#offered;
    if (offered !== undefined) {
      this.#offered = undefined;
      return offered;
    }
    const set = this.#caughtUp;
    const isIdle = set !== undefined && !(set.isScreen && this.staleness.suspected);
    return isIdle ? undefined : this.#takeFromBacklog();
  }

  /** Gives back all frames. `close` does not, so that they can still be read after a failure. */
  releaseAll(): void {
    this.#backlog.frames.length = 0;
    this.#lender.releaseAll();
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
    this.#caughtUp = undefined;
    // The producer may have gone without finishing these frames.
    for (const frame of this.#unfinished) this.#backlog.drop(frame);
    // On PipeWire 0.3.65, a compositor gets new buffers without a restart, so it sends no new
    // picture.
    this.staleness.suspect();
    this.#lender.outlast(set);
  }

  protected override attend(): void {
    if (this.relay.takeLoss()) this.staleness.suspect();
    const set = this.port.bufferSet;
    if (set) this.#collect(set);
    super.attend();
  }

  /**
   * The short way, for a reader that waits: the one new frame does not pass through the backlog.
   * `take` never looks in the pool itself, or a busy reader could find a frame at each turn and
   * never let the event loop run.
   */
  protected override rung(): void {
    const set = this.#caughtUp;
    if (set === undefined) return this.#collectAndRing();
    const { isScreen } = set;
    const sequence = this.#lastSequence + 1;
    const id = isScreen && this.#delay > 0 ? -1 : set.pool.takeIfNewest(sequence);
    const frame = id < 0 ? undefined : this.#lenders[id].lend(sequence, true);
    if (frame === undefined) {
      if (id >= 0) this.#accept(set, id, sequence);
      return this.#collectAndRing();
    }
    this.#lastSequence = sequence;
    this.#offered = frame;
    if (isScreen) {
      this.#watchScreen(set, frame, sequence);
      clearTimeout(this.#timer);
    }
    this.wakeUser?.();
    if (this.#offered !== undefined) {
      this.#offered = this.#caughtUp = undefined;
      this.#backlog.add(frame);
      this.#setTimer();
    } else if (isScreen) this.#pace.advance(this.#period);
  }

  /**
   * The least milliseconds between frames. Some producers exceed the rate that they have agreed to.
   */
  get #period(): number {
    const info = this.#lastSet?.info;
    // H.264 cannot be decoded with frames left out.
    if (info?.framerate !== 0 || info.format === 'H264') return 0;
    let fastest = 0;
    for (const { rateLimit = Infinity } of this.port.offers) fastest = Math.max(fastest, rateLimit);
    return 1000 / fastest;
  }

  get #delay(): number {
    const period = this.#period;
    return period > 0 && !this.#closed ? this.#pace.delay(period) : 0;
  }

  #takeFromBacklog(): CapturedFrame | undefined {
    const { frames } = this.#backlog;
    if (frames.length > 0 && !this.#unfinished.has(frames[0]) && this.#delay <= 0) {
      this.#pace.advance(this.#period);
      return frames.shift();
    }
    const set = this.port.bufferSet;
    if (set && set === this.#lastSet && !set.hasDmaBufs && this.#backlog.isClear) {
      this.#caughtUp = set;
      this.#lenders = this.#lender.of(set);
    }
    return void this.#setTimer();
  }

  #collectAndRing(): void {
    const set = this.port.bufferSet;
    if (set) this.#collect(set);
    this.wakeUser?.();
  }

  #collect(set: BufferSet): void {
    for (let arrival; (arrival = set.pool.take());) this.#accept(set, arrival.id, arrival.sequence);
    // If the producer reuses buffers that we hold, only the newest frame stays intact for long.
    const keepsMany = set.guarded && this.#period === 0;
    const limit = keepsMany ? set.buffers.length - PRODUCER_SHARE : 0;
    while (this.#lender.count > limit && this.#backlog.dropSpare());
    this.#setTimer();
  }

  #accept(set: BufferSet, id: number, sequence: number): void {
    this.#caughtUp = undefined;
    const buffer = set.buffers[id];
    const { blank } = buffer;
    if (!blank && !ensureImported(this.port.dmaBuf, set.info, buffer)) {
      set.giveBack(id);
      // Not every daemon restarts the producer for the format that follows.
      return this.staleness.suspect();
    }
    this.#noteGap(set, sequence);
    if (blank) return set.giveBack(id);
    const frame = this.#lender.of(set)[id].lend(sequence, false);
    const hasPicture = frame.planes.length > 0;
    if (set.isScreen && hasPicture) this.#watchScreen(set, frame, sequence);
    this.#backlog.add(frame);
    if (this.picturesOnly && !hasPicture) return this.#backlog.drop(frame, false);
    const { attachment } = buffer;
    const drawing =
      attachment && !this.port.dmaBuf!.manualSync && whenDrawn(frame.sync, attachment);
    if (!drawing) return;
    this.#unfinished.add(frame);
    void drawing
      .catch(() => this.#backlog.drop(frame))
      .then(() => (this.#unfinished.delete(frame), this.wakeUser?.()));
  }

  /**
   * Takes note of a screen's picture. Before GNOME 51, mutter measures damage from the desktop's
   * corner and not from the monitor's. Damage that reaches beyond the picture reveals that fault,
   * and is not trusted from then on.
   */
  #watchScreen(set: BufferSet, frame: CapturedFrame, sequence: number): void {
    const overflows = ({ x, y, width, height }: Region): boolean =>
      x + width > frame.width || y + height > frame.height;
    if (frame.damage?.some(overflows)) this.#withWrongDamage.add(set);
    frame.trustsDamage = !this.#withWrongDamage.has(set);
    this.staleness.notePicture(sequence);
  }

  /** Accounts for the frames that the cycle dropped while this thread was busy. */
  #noteGap(set: BufferSet, sequence: number): void {
    const first = this.#lastSequence + 1;
    const length = sequence - first;
    const isLogged = this.#lastSet === set && length < LOGGED_FRAMES;
    this.#lastSet = set;
    this.#lastSequence = sequence;
    if (length <= 0) return;
    const boxOf = (_: unknown, i: number): Region => set.pool.damagedBox(first + i);
    this.#backlog.noteMissed(length, isLogged ? Array.from({ length }, boxOf) : undefined);
  }

  #noteReturn(set: BufferSet, sequence: number): void {
    if (set.guarded && !this.#closed) {
      const frames = set === this.#caughtUp ? set.pool.newest : this.relay.status().frames;
      const { framerate } = set.info;
      if (framerate > 0)
        this.#starvation.noteReturn({ sequence, safeFrames: safeFrames(set), framerate }, frames);
      // If the next buffer in turn is held, a compositor skips the frame and never sends it later.
      else if (frames - sequence >= set.buffers.length - 1) this.staleness.suspect();
    }
    if (this.staleness.suspected) this.#setTimer();
  }

  /**
   * Sets a timer to wake the reader when the rate allows the next frame, or to refresh a still
   * screen.
   */
  #setTimer(): void {
    clearTimeout(this.#timer);
    if (this.#closed) return;
    const next = this.#backlog.frames.at(0);
    if (next) {
      if (this.#period === 0 || this.#unfinished.has(next)) return;
      // A timer can fire early by `performance.now()`, so `wake` checks the delay again.
      const wake = (): void => (this.#delay > 0 ? this.#setTimer() : this.wakeUser?.());
      // Even a frame that is due needs this, as it may not have been when the reader looked.
      this.#timer = setTimeout(wake, Math.min(Math.max(this.#delay, 1), 1000));
    } else if (this.staleness.suspected && this.flowing && this.port.info?.framerate === 0) {
      const still = Math.max(STILL_MS, (2 * this.port.framePeriod) / 1e6);
      this.#timer = setTimeout(() => this.staleness.refresh(), still);
    }
  }
}
