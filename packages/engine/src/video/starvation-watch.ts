/** A source with a fixed rate that sends nothing for this long, and for three periods, has stopped. */
const SILENCE_MS = 200;

/** What the watch needs to know of a frame that goes back to its source. */
interface ReturnedFrame {
  sequence: number;
  /** How many frames the source can send before it needs this frame's buffer again. */
  safeFrames: number;
  /** In frames a second. */
  framerate: number;
}

/**
 * Notices a source with a fixed rate that stays silent after a late reader has held its buffers.
 * GStreamer's pipewiresink looks for a free buffer only when a cycle runs, and starts a cycle only
 * when it has filled a buffer. Once it has found none, only a restart of the link wakes it.
 */
export class StarvationWatch {
  /** The frame count when the source was last seen to need a held buffer. */
  #starvedAt = -1;
  /** The frame count at the last restart. */
  #restartedAt = -1;
  #timer?: NodeJS.Timeout;

  /** @param frameCount - Gives the sequence number of the last frame that has reached the port. */
  constructor(
    private readonly frameCount: () => number,
    private readonly restart: () => void,
  ) {}

  /** A caller that knows the frame count saves a native call by giving it. */
  noteReturn({ sequence, safeFrames, framerate }: ReturnedFrame, frames = this.frameCount()): void {
    // After a restart the source catches up in a burst, of which only a few frames may arrive.
    const opensBurst = sequence === this.#restartedAt + 1 && frames > sequence;
    if (opensBurst || frames - sequence >= safeFrames) this.#starvedAt = frames;
    if (this.#starvedAt !== frames) return;
    // A restart can find the next buffer still held, so each later return earns another.
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#check(frames), Math.max(SILENCE_MS, 3000 / framerate));
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #check(frames: number): void {
    if (this.frameCount() !== frames) return;
    this.#restartedAt = frames;
    this.restart();
  }
}
