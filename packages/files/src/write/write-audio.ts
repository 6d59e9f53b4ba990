import type { ChannelPosition } from '@pipewire-ts/stream';
import type { PcmEncoding } from '../formats/pcm.js';
import { holdErrors, pathOfDestination, type FileDestination } from '../io/destination.js';
import { checkSignal } from '../io/errors.js';
import { warningsTo } from '../io/warnings.js';
import { AudioWriter } from './audio-writer.js';
import { fileTypeFor } from './containers.js';
import type { EncodeOptions } from './file-options.js';
import { GivenSamples, type AudioSamples } from './given-samples.js';
import { sparingReaders } from './in-place.js';

/** The options of {@link writeAudio}. A reader or a capture tells the first four by itself. */
export interface WriteAudioOptions extends EncodeOptions {
  /** The format of the samples that you give. By default their array's type tells, unless it is a Buffer. */
  format?: PcmEncoding;
  /** The rate of the samples, from 1,000 to 768,000 Hz. */
  rate?: number;
  /** The number of interleaved channels, from 1 to 64. */
  channels?: number;
  /** Each channel's position. The default is the usual layout for that many channels. */
  positions?: readonly ChannelPosition[];
}

/**
 * Writes a sound file, with no daemon. Resolves when the file is complete. If writing or the samples'
 * source fails, the file is valid and holds what came before. A source of chunks is ended either way.
 *
 * @throws `ERR_INVALID_ARGUMENT` or `ERR_UNSUPPORTED` before the destination is touched, and an errno's
 * name such as `ENOSPC` for a failed write.
 * @example
 * ```ts
 * await writeAudio('talk.opus', await readAudio('talk.wav'));
 *
 * const beep = Float32Array.from({ length: 4800 }, (_, i) => Math.sin(i / 10) / 2);
 * await writeAudio('beep.wav', beep, { rate: 48000, channels: 1, fileFormat: 'S16' });
 * ```
 */
export async function writeAudio(
  destination: FileDestination,
  samples: AudioSamples,
  options: WriteAudioOptions = {},
): Promise<void> {
  for (const stream of [destination, samples]) holdErrors(stream);
  const { signal } = options;
  checkSignal(signal);
  const given = new GivenSamples(samples, warningsTo(options), signal);
  let writer: AudioWriter | undefined;
  try {
    const path = pathOfDestination(destination);
    const type = await fileTypeFor(path, options.container);
    const ready = (writer = await AudioWriter.prepare(type, await given.open(options), options));
    const saveTo = (target: FileDestination): Promise<void> =>
      ready.save(target, { ending: signal, signal }, async () => {
        for await (const bytes of given.frames()) await ready.write(bytes, signal);
      });
    const isPath = typeof destination === 'string' || destination instanceof URL;
    await (isPath ? sparingReaders(path!, saveTo) : saveTo(destination));
  } catch (error) {
    given.close();
    throw error;
  } finally {
    writer?.close();
  }
}
