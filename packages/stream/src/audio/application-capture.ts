import type { Core, NodeMatch } from '@pipewire-ts/client';
import { invalidArgument, PlayerChoice } from '@pipewire-ts/client/internal';
import { checkNodeOptions } from '../host/node-options.js';
import type { VoiceOptions } from '../voice/voice-options.js';
import { openCaptureStream, type CaptureStream } from './capture.js';
import type { CaptureOptions } from './options.js';
import type { SampleFormat } from './samples.js';

/** Options of other captures, and of a routing rule. Ignoring one would record every application. */
const FOREIGN_OPTIONS = ['target', 'autoconnect', 'monitor', 'fallback', 'passive', 'match'];

/** The options of {@link openApplicationCapture}: those of a capture, with matches for a target. */
export interface ApplicationCaptureOptions<Format extends SampleFormat = SampleFormat> extends Omit<
  CaptureOptions<Format>,
  'target' | 'autoconnect' | 'monitor' | 'fallback' | 'passive' | keyof VoiceOptions
> {
  /** The playback streams to record: those that fit any of these matches. All streams by default. */
  include?: NodeMatch | readonly NodeMatch[];
  /**
   * A stream that fits any of these matches is left out, and so is whatever could pass its sound
   * on.
   */
  exclude?: NodeMatch | readonly NodeMatch[];
}

/**
 * Records the mix of all applications that match, and silence while none plays. The capture follows
 * the applications as they start, pause, move, quit and return. They go on playing to their own sinks.
 *
 * @example
 * ```ts
 * const format = { rate: 48000, channels: 2, format: 'S16' } as const;
 * const others = await openApplicationCapture(core, { ...format, exclude: { pid: process.pid } });
 * for await (const { samples } of others) console.log(samples.length);
 * ```
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option or match.
 */
export async function openApplicationCapture<Format extends SampleFormat>(
  core: Core,
  options: ApplicationCaptureOptions<Format>,
): Promise<CaptureStream<Format>> {
  checkNodeOptions(options, 'an object with format, rate and channels');
  for (const name of FOREIGN_OPTIONS) {
    const value: unknown = Reflect.get(options, name);
    if (value !== undefined) throw invalidArgument(name, 'left out, as include chooses', value);
  }
  return openCaptureStream(
    core,
    { ...options },
    { players: new PlayerChoice(options.include, options.exclude) },
  );
}
