import { ENCODING_BYTES } from '@pipewire-ts/native-core';
import type { ChannelPosition, SampleFormat } from '@pipewire-ts/stream';

/** The interleaved sample formats. */
export type PcmEncoding = Exclude<SampleFormat, `${string}P`>;

/** The bytes in a sample of each format. */
export const SAMPLE_BYTES: Record<PcmEncoding, number> = ENCODING_BYTES;

/** How interleaved samples are laid out. */
export interface PcmFormat {
  /** How each sample is stored, such as `'S16'`. */
  format: PcmEncoding;
  /** The sample rate in Hz. */
  rate: number;
  /** The number of channels. */
  channels: number;
  /** Each channel's position. The default is the usual layout for that many channels. */
  positions?: readonly ChannelPosition[];
}

export const frameBytes = ({ format, channels }: PcmFormat): number =>
  SAMPLE_BYTES[format] * channels;

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);
