// What the readers of MPEG audio, FLAC, Ogg, MP4 and Matroska do with each packet.
import type { PacketDecoder } from '../codecs/packet-decoder.js';
import { MAX_RATE } from '../formats/check-format.js';
import { frameBytes, type PcmFormat } from '../formats/pcm.js';
import type { Input } from '../io/input.js';
import type { Block } from './track.js';

/** More than any codec has in a packet. */
const MAX_SILENT_FRAMES = 1 << 16;
const SILENT_BLOCK_FRAMES = 4096;
/** The most silence that stands in for lost audio. A damaged timestamp can claim any length. */
const MAX_GAP_SECONDS = 30;

/** Live recordings have timestamps that waver. A longer jump is a pause in the sound. */
export const MIN_GAP_SECONDS = 0.5;

/** Whether silence should stand in for so many lost frames. A longer jump is taken for a splice. */
export const canFill = (frames: number, rate: number): boolean =>
  frames > 0 && frames <= MAX_GAP_SECONDS * Math.min(rate, MAX_RATE);

export const framesIn = ({ bytes, format }: Block, usual: PcmFormat): number =>
  bytes.length / frameBytes(format ?? usual);

export const silence = (format: PcmFormat, frames: number): Block => ({
  bytes: new Uint8Array(Math.min(frames, MAX_SILENT_FRAMES) * frameBytes(format)),
  format,
});

export function* silences(format: PcmFormat, frames: number): Generator<Block, void> {
  for (let left = frames; left > 0; left -= SILENT_BLOCK_FRAMES)
    yield silence(format, Math.min(left, SILENT_BLOCK_FRAMES));
}

/** The frames of a block from `start` up to `end`, which may lie outside it. */
export function trimmed(block: Block, usual: PcmFormat, start: number, end: number): Block {
  const size = frameBytes(block.format ?? usual);
  const bytes = block.bytes.subarray(Math.max(0, start) * size, Math.max(0, end) * size);
  return { bytes, format: block.format };
}

/** Gives nothing for a bad packet, and warns of it. The packet is at byte `position`. */
export function decodePacket(
  input: Input,
  decoder: PacketDecoder,
  packet: Uint8Array,
  position: number,
): Block | undefined {
  const known = decoder.shortcoming;
  let block;
  try {
    block = decoder.decode(packet);
  } catch (error) {
    input.damaged(`at byte ${position}, ${(error as Error).message}`);
  }
  if (decoder.shortcoming !== known) input.warn('ERR_UNSUPPORTED', decoder.shortcoming!);
  return block;
}
