import type { ChannelPosition } from '@pipewire-ts/stream';
import type { PcmEncoding, PcmFormat } from '../formats/pcm.js';
import type { Framing, Packet } from '../io/recording.js';

/** What an encoder gets, and how it is to store that. */
export interface EncoderSettings extends PcmFormat {
  /** Undefined if the file cannot state the positions. */
  positions?: readonly ChannelPosition[];
  /** The rate before resampling. */
  originalRate: number;
  /** In bits per second. */
  bitrate?: number;
  /** The length, if it is known from the start. A header in a pipe can then state it. */
  frames?: number;
}

/** Turns samples into the packets of a file. */
export interface Encoder {
  framing: Framing;
  /** The most that a regular file and a pipe can hold. */
  maxFrames?: { file: number; pipe: number };
  /** Takes whole frames in a buffer that is aligned for the format. */
  encode(samples: Uint8Array): Packet[];
  /** The packets that the encoder still holds. */
  finish(): Packet[];
  close?(): void;
}

/** A kind of file that can be written. */
export interface FileType {
  /** For messages. */
  title: string;
  /** The formats that the file stores. A lossy codec has none, and takes floats. */
  formats?: readonly PcmEncoding[];
  maxChannels?: number;
  /** The rate to resample to. */
  rateFor?(rate: number): number;
  /** The same positions in the order of the file, or undefined if the file cannot state them. */
  arrange(
    positions: readonly ChannelPosition[],
    format: PcmEncoding,
  ): readonly ChannelPosition[] | undefined;
  createEncoder(settings: EncoderSettings): Encoder | Promise<Encoder>;
}

export const floatsOf = ({ buffer, byteOffset, length }: Uint8Array): Float32Array =>
  new Float32Array(buffer, byteOffset, length / Float32Array.BYTES_PER_ELEMENT);

/** Lossy encoders can hang or fail on NaN and on floats far beyond full scale. */
const MAX_LEVEL = 4;
export const tamed = (sample: number): number =>
  Math.max(-MAX_LEVEL, Math.min(MAX_LEVEL, sample || 0));
