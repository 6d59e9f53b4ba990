import { parseFrameHeader, type FrameHeader } from '../../codecs/flac/frame-header.js';
import type { StreamInfo } from '../../codecs/flac/stream-info.js';
import { MAX_HEADER_BYTES } from '../../formats/flac-format.js';
import type { Input } from '../../io/input.js';

/** Tells the number of a FLAC frame's first sample. The usual `blockSize` is the first frame's. */
export type Numbering = (header: FrameHeader, blockSize?: number) => number;

/** Learns how a file numbers its frames. The input must stand right after the `first` one. */
export async function numberingOf(
  input: Input,
  first: FrameHeader,
  info?: StreamInfo,
): Promise<Numbering> {
  let countsSamples = false;
  if (!first.variable && info?.variable) {
    // Old encoders number samples and set no flag, but other files just misstate their block sizes.
    const bytes = Buffer.concat([await input.peek(MAX_HEADER_BYTES)], MAX_HEADER_BYTES);
    countsSamples = parseFrameHeader(bytes, info)?.number !== first.number + 1;
  }
  return ({ variable, number }, blockSize = first.blockSize) =>
    variable || countsSamples ? number : number * blockSize;
}
