import { basename } from 'node:path';
import type { AudioStreamOptions, ChannelPosition } from '@pipewire-ts/stream';
import { checkConvertible } from '../formats/check-format.js';
import type { PcmEncoding } from '../formats/pcm.js';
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
  /** Ends the playback at any time. The player then fails with the signal's reason. */
  signal?: AbortSignal;
  /**
   * Sees the samples as they are queued, up to `bufferDuration` before they sound, as for a level meter.
   * The samples have the stream's format and rate.
   */
  onSamples?: (samples: SampleArray) => void;
}

const [MIN_STREAM_RATE, MAX_STREAM_RATE] = [8000, 384_000];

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
  return { ...options, format, rate, channels, positions, props, targetFill: undefined };
}
