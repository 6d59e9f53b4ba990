import type { PcmFormat } from '../formats/pcm.js';
import type { Block } from '../read/track.js';

/** A codec's decoder, for a container that marks where each packet starts and ends. */
export interface PacketDecoder {
  /** The format that the codec's headers state. */
  format: PcmFormat;
  /** Set from the first valid packet that the decoder may get wrong. It follows the file's name in a warning. */
  shortcoming?: string;
  /** Throws for a bad packet, and can go on with the next one. A block may be empty. */
  decode(packet: Uint8Array): Block;
  /** Forgets the earlier packets, as after a seek. */
  reset(): void | Promise<void>;
  close(): void;
}
