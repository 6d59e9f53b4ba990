import type { PcmFormat } from '../formats/pcm.js';
import { silence } from './packets.js';
import type { Block } from './track.js';

/** A longer jump in a file's times is more likely a splice than a loss. */
const MAX_GAP_SECONDS = 600;
const BLOCK_FRAMES = 4096;

/** Whether silence should stand in for so many lost frames. */
export const canFill = (frames: number, rate: number): boolean =>
  frames > 0 && frames <= MAX_GAP_SECONDS * Math.min(rate, 192_000);

export function* silentBlocks(format: PcmFormat, frames: number): Generator<Block, void> {
  for (; frames > 0; frames -= BLOCK_FRAMES) yield silence(format, Math.min(frames, BLOCK_FRAMES));
}
