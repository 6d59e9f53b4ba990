// CAF's pakt chunk: counts of frames, and then the size of each packet.

const HEADER_BYTES = 24;
/** The table is held in memory. This many bytes list about 50 hours of AAC. */
export const MAX_TABLE_BYTES = 1 << 24;
const MORE_BYTES_FOLLOW = 0x80;

export class PacketTable {
  /** Without priming and padding; 0 if the writer left it out. */
  readonly frames: number;
  /** The frames that the encoder put before the audio. */
  readonly priming: number;
  /** The frames of padding in the last packet. */
  readonly remainder: number;
  /** The number of the next packet. */
  index = 0;
  /** The bytes of audio before the next packet. */
  offset = 0;
  #at = HEADER_BYTES;

  private constructor(private readonly chunk: Buffer) {
    this.frames = Math.max(0, Number(chunk.readBigInt64BE(8)));
    this.priming = Math.max(0, chunk.readInt32BE(16));
    this.remainder = chunk.readInt32BE(20);
  }

  static of(chunk: Buffer | undefined): PacketTable | undefined {
    return chunk && chunk.length >= HEADER_BYTES ? new PacketTable(chunk) : undefined;
  }

  /** The next packet's size, or 0 at the end. */
  next(): number {
    let size = 0;
    while (this.#at < this.chunk.length && size < 2 ** 32) {
      const byte = this.chunk[this.#at++];
      size = size * MORE_BYTES_FOLLOW + (byte % MORE_BYTES_FOLLOW);
      if (byte >= MORE_BYTES_FOLLOW) continue;
      if (size === 0) break;
      this.index++;
      this.offset += size;
      return size;
    }
    // libsndfile pads the table with zeros.
    this.#at = this.chunk.length;
    return 0;
  }

  rewind(): void {
    [this.index, this.offset, this.#at] = [0, 0, HEADER_BYTES];
  }
}
