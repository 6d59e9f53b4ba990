/** What the viewer needs of a captured frame. */
interface Frame {
  width: number;
  height: number;
  planes: readonly unknown[];
  damage?: { x: number; y: number; width: number; height: number }[];
  cursor?: { x: number; y: number; bitmap?: unknown };
  toRgba(): Uint8ClampedArray;
}

/** Shows a capture as a remote desktop does: it repaints only what a frame calls damaged. */
export class Viewer {
  pixels?: Buffer;
  /** The frame that it holds. */
  frame?: Frame;
  cursor?: Frame['cursor'];
  bitmap?: unknown;
  frames = 0;
  pictures = 0;
  readonly #frames: AsyncIterator<Frame>;

  constructor(capture: AsyncIterable<Frame>) {
    this.#frames = capture[Symbol.asyncIterator]();
  }

  /** Reads until `done` holds, and returns false if the loop ends first. */
  async until(done: () => unknown): Promise<boolean> {
    while (!done()) {
      const next = await this.#frames.next();
      if (next.done) return false;
      const { cursor, planes } = (this.frame = next.value);
      this.frames++;
      this.cursor = cursor ?? this.cursor;
      this.bitmap = cursor?.bitmap ?? this.bitmap;
      if (planes.length > 0) this.#paint(next.value);
    }
    return true;
  }

  /** Reads until the picture is this one, and fails if the loop ends first. */
  async sees(pixels: Buffer): Promise<void> {
    if (!(await this.until(() => this.pixels?.equals(pixels))))
      throw new Error('The capture has ended without the picture.');
  }

  #paint(frame: Frame): void {
    const fresh = Buffer.from(frame.toRgba().buffer);
    this.pictures++;
    if (!frame.damage || this.pixels?.length !== fresh.length) return void (this.pixels = fresh);
    for (const { x, y, width, height } of frame.damage) {
      for (let row = y; row < y + height; row++) {
        const start = 4 * (row * frame.width + x);
        fresh.copy(this.pixels, start, start, start + 4 * width);
      }
    }
  }
}

/** Keeps this thread from its event loop. */
export function blockThread(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
