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

/** Finds and decodes the frames that follow the input's position. */
export class FrameFinder {
  /** Has what the frames' headers leave out. */
  info?: StreamInfo;
  #lastLength = 0;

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
      if (at === 0 && bytes[0] !== 0xff) return MARKER;
      const frame = at === 0 ? await this.#frameHere() : undefined;
      if (frame) return frame;
      await input.skip(at || candidateIn(bytes.subarray(1, SEARCH_BYTES)) + 1);
    }
    return undefined;
  }

  async #frameHere(): Promise<Frame | undefined> {
    const { input } = this;
    const offset = input.position;
    // A live stream must not wait for bytes that the frame may not need.
    for (let wanted = input.seekable ? 2 * this.#lastLength : 0; wanted < MAX_FRAME_BYTES;) {
      const bytes = await input.peekSome(wanted);
      const result = attempt(bytes, this.info);
      if (result && result !== 'incomplete') {
        await input.skip((this.#lastLength = result.length));
        return { ...result.header, offset, end: input.position, samples: result.samples };
      }
      if (!result || bytes.length < wanted) break;
      wanted = input.seekable ? 2 * bytes.length : Math.ceil(1.125 * bytes.length);
    }
    return undefined;
  }
}

/** Where a frame or a file may start; else the first of the last bytes, which are too few to tell. */
function candidateIn(bytes: Buffer): number {
  const at = bytes.toString('latin1').search(CANDIDATE);
  return at >= 0 ? at : bytes.length - FILE_START_BYTES + 1;
}

function attempt(
  bytes: Uint8Array,
  info?: StreamInfo,
): { header: FrameHeader; length: number; samples: Uint8Array } | 'incomplete' | undefined {
  try {
    const header = parseFrameHeader(bytes, info);
    return header && { header, ...decodeFrame(bytes, header) };
  } catch (error) {
    return error === OUT_OF_BYTES ? 'incomplete' : undefined;
  }
}
