// A FLAC frame states no length, so only decoding it finds its end.
import { OUT_OF_BYTES } from '../../codecs/flac/bit-reader.js';
import { parseFrameHeader, type FrameHeader } from '../../codecs/flac/frame-header.js';
import { decodeFrame } from '../../codecs/flac/frame.js';
import type { StreamInfo } from '../../codecs/flac/stream-info.js';
import { FILE_START } from '../../formats/flac-format.js';
import type { Input } from '../../io/input.js';
import { MARKER } from './metadata.js';

export interface Frame extends FrameHeader {
  /** The places of the frame's first byte, and of the byte after its last. */
  offset: number;
  end: number;
  samples: Uint8Array;
}

/** Twice the largest block's samples, stored plainly. */
const MAX_FRAME_BYTES = 1 << 22;
const FILE_START_BYTES = 8;
const CANDIDATE = new RegExp(`\xff[\xf8\xf9]|${FILE_START.source}`);
const SEARCH_BYTES = 4096;
/** The work on false starts, in samples: the least that one counts for, and how much is free. */
const [LEAST_WASTE, FREE_WASTE] = [1 << 12, 1 << 22];
/** Beyond the free work, the search leaps one byte for so many samples, which bounds its time. */
const WASTE_PER_BYTE = 16;

/** Finds and decodes the frames that follow the input's position. */
export class FrameFinder {
  /** Has what the frames' headers leave out. */
  info?: StreamInfo;
  #lastLength = 0;
  /** The work on false starts that no valid frames have made up for. */
  #waste = 0;

  constructor(private readonly input: Input) {}

  /**
   * Passes over all but a valid frame, which it reads, or the start of a file, which it leaves in
   * place. Gives nothing if neither starts before byte `limit`.
   */
  async next(limit = Infinity): Promise<Frame | typeof MARKER | undefined> {
    const { input } = this;
    while (input.position < limit) {
      const bytes = await input.peekSome(FILE_START_BYTES);
      if (bytes.length < FILE_START_BYTES) break;
      const at = bytes[0] === 0xff ? 0 : candidateIn(bytes.subarray(0, SEARCH_BYTES));
      if (at > 0) {
        await input.skip(at);
        continue;
      }
      const found = bytes[0] === 0xff ? await this.#frameHere() : MARKER;
      if (typeof found === 'object') {
        this.#waste = Math.max(0, this.#waste - WASTE_PER_BYTE * (found.end - found.offset));
        return found;
      }
      const waste = Math.max(LEAST_WASTE, found === MARKER ? 0 : found);
      if ((this.#waste += waste) > FREE_WASTE) {
        this.#waste -= waste;
        await input.skip(Math.floor(waste / WASTE_PER_BYTE));
      } else if (found === MARKER) return MARKER;
      else await input.skip(candidateIn(bytes.subarray(1, SEARCH_BYTES)) + 1);
    }
    return undefined;
  }

  /** For a false start, gives the number of samples that its header claims. */
  async #frameHere(): Promise<Frame | number> {
    const { input } = this;
    const offset = input.position;
    let claimed = 0;
    // A live stream must not wait for bytes that the frame may not need.
    for (let wanted = input.seekable ? 2 * this.#lastLength : 0; wanted < MAX_FRAME_BYTES;) {
      const bytes = await input.peekSome(wanted);
      let header, decoded;
      try {
        if (!(header = parseFrameHeader(bytes, this.info))) break;
        claimed = header.blockSize * header.channels;
        decoded = decodeFrame(bytes, header);
      } catch (error) {
        if (error !== OUT_OF_BYTES || bytes.length < wanted) break;
        wanted = input.seekable ? 2 * bytes.length : Math.ceil(1.125 * bytes.length);
        continue;
      }
      await input.skip((this.#lastLength = decoded.length));
      return { ...header, offset, end: input.position, samples: decoded.samples };
    }
    return claimed;
  }
}

/** Where a frame or a file may start; else the first of the last bytes, which are too few to tell. */
function candidateIn(bytes: Buffer): number {
  const at = bytes.toString('latin1').search(CANDIDATE);
  return at >= 0 ? at : bytes.length - FILE_START_BYTES + 1;
}
