import type { ChannelPosition } from '@pipewire-ts/stream';
import {
  checkConvertible,
  checkEncoding,
  checkFormat,
  checkInteger,
} from '../formats/check-format.js';
import type { PcmEncoding, PcmFormat } from '../formats/pcm.js';
import { Input, type SourceOptions } from '../io/input.js';
import type { FileSource } from '../io/source.js';
import { AudioReader } from './audio-reader.js';
import { openTrack } from './detect.js';
import { pcmTrack } from './pcm-track.js';
import { decodingError } from './track-cursor.js';
import type { Track } from './track.js';

/** The options of every call that decodes a sound file. */
export interface DecodeOptions extends SourceOptions {
  /** Says that the source has bare samples in this format, and no header. */
  raw?: PcmFormat;
}

/** The options of {@link readAudio}. */
export interface ReadAudioOptions<Format extends PcmEncoding = PcmEncoding> extends DecodeOptions {
  /**
   * The format of the samples that you get; `'F32'` by default. A conversion keeps 24 bits. To get
   * all bits of wider samples, ask for their own format: `'S32'` or `'F64'`.
   */
  format?: Format;
  /** The rate to resample to, from 1,000 to 768,000 Hz. The default is the file's. */
  rate?: number;
  /** The number of channels to mix to, from 1 to 64. The default is the file's. */
  channels?: number;
  /** The positions to mix to. The default is the file's, or the usual layout for `channels`. */
  positions?: readonly ChannelPosition[];
  /** The resampler's quality, from 0 to 15; 4 by default. */
  quality?: number;
}

/**
 * Opens a sound file for decoding, with no daemon. The content tells the format, and only the codec
 * for that format is loaded.
 *
 * @throws `ERR_UNSUPPORTED` naming a format that is not read, `ERR_INVALID_FILE` for a file that is
 * no sound file or has a broken header, and an errno's name such as `ENOENT` for a path.
 * @example
 * ```ts
 * const speech = await readAudio('talk.m4a', { format: 'S16', rate: 16000, channels: 1 });
 * for await (const { samples } of speech) send(samples);
 * ```
 */
export async function readAudio<Format extends PcmEncoding = 'F32'>(
  source: FileSource,
  options: ReadAudioOptions<Format> = {},
): Promise<AudioReader<Format>> {
  const input = await Input.open(source, options);
  let track: Track | undefined;
  try {
    const { raw, quality } = options;
    if (raw !== undefined) checkFormat({ ...raw }, 'raw.');
    if (quality !== undefined) checkInteger('quality', quality, 0, 15);
    track = raw ? pcmTrack(input, 'raw', { ...raw }) : await openTrack(input);
    input.checkOpen();
    return new AudioReader(input, track, wantedFormat(input, track.format, options), quality);
  } catch (error) {
    const reason = decodingError(input, error);
    track?.close?.();
    input.close();
    throw reason;
  }
}

function wantedFormat<Format extends PcmEncoding>(
  input: Input,
  file: PcmFormat,
  options: ReadAudioOptions<Format>,
): PcmFormat & { format: Format } {
  if (!(file.rate > 0 && file.rate < Infinity))
    throw input.error(`has a sample rate of ${file.rate} Hz`);
  if (file.channels < 1) throw input.error('has no channels');
  const { format = 'F32' as Format, rate = file.rate } = options;
  const channels = options.channels ?? options.positions?.length ?? file.channels;
  const positions = options.positions ?? (channels === file.channels ? file.positions : undefined);
  const wanted = { format, rate, channels, positions };
  checkEncoding('format', format);
  if (rate !== file.rate || channels !== file.channels || positions !== file.positions) {
    checkConvertible(input.name, file);
    checkFormat(wanted);
  }
  return wanted;
}
