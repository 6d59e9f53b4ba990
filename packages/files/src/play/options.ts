import { basename } from 'node:path';
import type { AudioStreamOptions, ChannelPosition } from '@pipewire-ts/stream';
import { checkConvertible } from '../formats/check-format.js';
import { frameBytes, type PcmEncoding } from '../formats/pcm.js';
import type { AudioReader } from '../read/audio-reader.js';
import type { DecodeOptions } from '../read/read-audio.js';
import type { SampleArray } from '../write/given-samples.js';

/** The options of {@link playFile}: those of a playback stream, such as `target` and `volume`, and these. */
export interface PlayFileOptions
  extends
    DecodeOptions,
    Omit<AudioStreamOptions, 'format' | 'rate' | 'channels' | 'targetFill' | 'signal'> {
  /** The position in the file to start at, in seconds; 0 by default. */
  start?: number;
  /** The position in the file to end at, in seconds. The default is the file's end. */
  end?: number;
  /** The speaker for each of the file's channels, in place of the ones that the file names. */
  positions?: readonly ChannelPosition[];
  /**
   * The seconds that are decoded ahead of the sound. The default is 4 for a long file that can seek, so
   * that your thread seldom wakes. With `onSamples`, and for other sources, it is that of a playback.
   */
  bufferDuration?: number;
  /** Ends the playback at any time. The player then fails with the signal's reason. */
  signal?: AbortSignal;
  /**
   * Sees the samples as they are queued, up to `bufferDuration` before they sound, as for a level meter.
   * The samples have the stream's format and rate.
   */
  onSamples?: (samples: SampleArray) => void;
}

const [MIN_STREAM_RATE, MAX_STREAM_RATE] = [8000, 384_000];
export const LONG_BUFFER_SECONDS = 4;
const LONG_BUFFER_MAX_BYTES = 8 << 20;

/**
 * Waking up costs more than reading a WAV file, so a file is read far ahead. A stream is not, as a seek
 * could not return to what is queued. Nor is a file whose end is near: if the file is still being
 * recorded, the reader would overtake its writer.
 */
function canReadFarAhead(reader: AudioReader, start = reader.position): boolean {
  const { seekable, duration = Infinity, rate } = reader;
  const fits = LONG_BUFFER_SECONDS * rate * frameBytes(reader) <= LONG_BUFFER_MAX_BYTES;
  return seekable && fits && duration - start > 2 * LONG_BUFFER_SECONDS;
}

/** The options for the stream that plays what `reader` gives. */
export function streamOptions(
  reader: AudioReader,
  options: PlayFileOptions,
): AudioStreamOptions<PcmEncoding> {
  const { format, channels, file } = reader;
  checkConvertible(file.name, reader);
  // A rate that no stream takes is resampled on the way.
  const rate = Math.min(MAX_STREAM_RATE, Math.max(MIN_STREAM_RATE, reader.rate));
  const positions = options.positions ?? reader.positions;
  const props = { 'media.name': basename(file.name), ...options.props };
  const far = !options.onSamples && canReadFarAhead(reader, options.start);
  const { bufferDuration = far ? LONG_BUFFER_SECONDS : undefined } = options;
  const layout = { format, rate, channels, positions };
  return { ...options, ...layout, props, bufferDuration, targetFill: undefined };
}
