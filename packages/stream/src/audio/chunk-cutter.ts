import type { RingChunk, SampleEncoding } from '@pipewire-ts/native-core/internal';

/** The encodings whose silence is not made of zeros. */
const SILENT_BYTES: Partial<Record<SampleEncoding, number>> = { U8: 0x80, ULAW: 0xff, ALAW: 0xd5 };

/** Cuts captured audio into chunks of one size, none of which spans a gap. */
export class ChunkCutter {
  #pieces: Uint8Array[] = [];
  #heldBytes = 0;
  #lostFrames = 0;

  constructor(
    private readonly frames: number,
    private readonly frameBytes: number,
    private readonly encoding: SampleEncoding,
  ) {}

  get heldFrames(): number {
    return this.#heldBytes / this.frameBytes;
  }

  get hasChunk(): boolean {
    return this.heldFrames >= this.frames;
  }

  /**
   * Call this only while `hasChunk` is false. Returns how many held frames were dropped because a
   * gap follows them.
   */
  add({ buffer, lostFrames }: RingChunk): number {
    const dropped = lostFrames > 0 ? this.heldFrames : 0;
    if (lostFrames > 0) {
      const lost = this.#lostFrames + dropped + lostFrames;
      this.clear();
      this.#lostFrames = lost;
    }
    this.#pieces.push(new Uint8Array(buffer));
    this.#heldBytes += buffer.byteLength;
    return dropped;
  }

  /** The next chunk, padded with silence if too few frames are held; undefined if none are. */
  take(): RingChunk | undefined {
    if (this.#heldBytes === 0) return undefined;
    const bytes = new Uint8Array(this.frames * this.frameBytes);
    let filled = 0;
    while (filled < bytes.length && this.#pieces.length > 0) {
      const piece = this.#pieces.shift()!;
      const used = Math.min(piece.length, bytes.length - filled);
      bytes.set(piece.subarray(0, used), filled);
      if (used < piece.length) this.#pieces.unshift(piece.subarray(used));
      filled += used;
    }
    bytes.fill(SILENT_BYTES[this.encoding] ?? 0, filled);
    const chunk = { buffer: bytes.buffer, frames: this.frames, lostFrames: this.#lostFrames };
    this.#heldBytes -= filled;
    this.#lostFrames = 0;
    return chunk;
  }

  clear(): void {
    this.#pieces = [];
    this.#heldBytes = this.#lostFrames = 0;
  }
}
