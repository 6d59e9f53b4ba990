import type { ChannelPosition, SampleFormat } from '@pipewire-ts/stream';

/** The interleaved sample formats. */
export type PcmEncoding = Exclude<SampleFormat, `${string}P`>;

/** The bytes in a sample of each format. */
// prettier-ignore
export const SAMPLE_BYTES: Record<PcmEncoding, number> = {
  U8: 1, S8: 1, ULAW: 1, ALAW: 1,
  S16: 2, S24: 3, S24_32: 4, S32: 4, F32: 4, F64: 8,
  S16BE: 2, S24BE: 3, S24_32BE: 4, S32BE: 4, F32BE: 4, F64BE: 8,
};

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
