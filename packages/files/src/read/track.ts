// What the reader of each container gives to `readAudio`.
import type { PcmFormat } from '../formats/pcm.js';

/** Whole interleaved frames, in memory that the reader does not use again. */
export interface Block {
  bytes: Uint8Array;
  /** Only if the file has changed to another format than its track's. */
  format?: PcmFormat;
}

/** The audio in a file. */
export interface Track {
  /** In lower case, such as 'wav'. */
  container: string;
  /** In lower case, such as 'pcm' or 'opus'. */
  codec: string;
  /** The format at the file's start. */
  format: PcmFormat;
  /** The exact length, if the file tells. */
  frames?: number;
  /** Otherwise a guess, such as from a bit rate. */
  estimatedFrames?: number;
  /**
   * Decodes from the start, or from where `seek` has gone. Each step takes a few milliseconds at most.
   * Damage is reported through the input, and passed over.
   */
  blocks(): AsyncGenerator<Block, void>;
  /**
   * Goes to `frame` or an earlier one, and returns where the next `blocks()` starts. From `frame` on,
   * the samples are those of a reading from the start. Called only if the input is seekable, and
   * after the last `blocks()` has returned. `frame` may lie past the end.
   */
  seek(frame: number): Promise<number>;
  /** Frees a decoder. */
  close?(): void;
}
