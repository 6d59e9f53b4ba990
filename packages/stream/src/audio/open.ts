import type { Core } from '@pipewire-ts/client';
import { invalidArgument, onFirstUse } from '@pipewire-ts/client/internal';
import { checkNodeOptions } from '../host/node-options.js';
import { wantsVoice, type VoiceOptions } from '../voice/voice-options.js';
import type { Voice } from '../voice/voice.js';
import { openCaptureStream, type CaptureStream } from './capture.js';
import type { AudioStreamOptions, CaptureOptions } from './options.js';
import { openPlaybackStream, type PlaybackStream } from './playback.js';
import type { RealtimeStream, RealtimeStreamOptions } from './realtime-stream.js';
import type { SampleFormat } from './samples.js';

/** The options of a virtual device: those of a stream, with a name and without a target. */
export type VirtualDeviceOptions<Options> = Omit<
  Options,
  'target' | 'autoconnect' | 'monitor' | keyof VoiceOptions
> & {
  /** The device's `node.name`, by which others find it. It is also the default `description`. */
  name: string;
};

const openRealtimeStream = onFirstUse(() => import('./realtime-stream.js'), 'openRealtimeStream');
const withVoice = onFirstUse(() => import('../voice/voice.js'), 'withVoice');

const runsPlugin = (options: object): options is RealtimeStreamOptions =>
  (options as Partial<RealtimeStreamOptions> | undefined)?.process !== undefined;

/**
 * Opens a stream to a sink, whose samples the plugin `process` makes on a realtime worker.
 * Resolves once the stream is linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target;
 * `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no plugin.
 * @example
 * ```ts
 * const plugin = new URL('./synth.js', import.meta.url);
 * const synth = await openPlayback(core, { process: plugin, rate: 48000, latency: 0.005 });
 * await synth.setProps({ frequency: 440 });
 * ```
 */
export function openPlayback(core: Core, options: RealtimeStreamOptions): Promise<RealtimeStream>;
/**
 * Opens a stream to a sink, which plays the samples that you write. Resolves once the stream is
 * linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * ```ts
 * const out = await openPlayback(core, { format: 'F32', rate: 48000, channels: 1 });
 * await out.write(Float32Array.from({ length: 48000 }, (_, i) => 0.2 * Math.sin(i / 20)));
 * await out.drain();
 * await out.close();
 * ```
 */
export function openPlayback<Format extends SampleFormat>(
  core: Core,
  options: AudioStreamOptions<Format>,
): Promise<PlaybackStream<Format>>;
export async function openPlayback(
  core: Core,
  options: AudioStreamOptions | RealtimeStreamOptions,
): Promise<PlaybackStream | RealtimeStream> {
  if (runsPlugin(options)) return openRealtimeStream(core, 'playback', options);
  return openPlaybackStream(core, options);
}

/**
 * Opens a stream from a source, a sink's monitor or one application's stream, whose samples the
 * plugin `process` takes on a realtime worker. Resolves once the stream is linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target;
 * `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no plugin.
 * @example
 * ```ts
 * const plugin = new URL('./tuner.js', import.meta.url);
 * const tuner = await openCapture(core, { process: plugin, rate: 48000 });
 * tuner.on('message', (pitch) => console.log(pitch));
 * ```
 */
export function openCapture(
  core: Core,
  options: RealtimeStreamOptions & VoiceOptions,
): Promise<RealtimeStream>;
/**
 * Opens a stream from a source, a sink's monitor or one application's stream, whose samples you
 * read with `for await`. Resolves once the stream is linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target;
 * `ERR_MISSING_LIBRARY` for `echoCancel` or `noiseSuppression` without `@pipewire-ts/modules`.
 * @example
 * ```ts
 * const mic = await openCapture(core, { format: 'S16', rate: 16000, channels: 1, chunkFrames: 512 });
 * for await (const { samples } of mic) console.log(Math.max(...samples));
 * ```
 */
export function openCapture<Format extends SampleFormat>(
  core: Core,
  options: CaptureOptions<Format>,
): Promise<CaptureStream<Format>>;
export async function openCapture(
  core: Core,
  given: CaptureOptions | (RealtimeStreamOptions & VoiceOptions),
): Promise<CaptureStream | RealtimeStream> {
  const open = (voice?: Voice): Promise<CaptureStream | RealtimeStream> => {
    const options = (voice?.captureOptions ?? given) as typeof given;
    if (runsPlugin(options)) return openRealtimeStream(core, 'capture', options, voice);
    return openCaptureStream(core, options, { voice });
  };
  return wantsVoice(given) ? withVoice(given, open) : open();
}

/**
 * Adds a sink that mixers list and that can be the default. The plugin `process` takes the sum of
 * what is played into the sink. Others can record the sink's monitor.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option or a missing `name`;
 * `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no plugin.
 * @example
 * ```ts
 * const plugin = new URL('./tuner.js', import.meta.url);
 * const sink = await openVirtualSink(core, { name: 'tuner', process: plugin, rate: 48000 });
 * sink.on('message', (pitch) => console.log(pitch));
 * ```
 */
export function openVirtualSink(
  core: Core,
  options: VirtualDeviceOptions<RealtimeStreamOptions>,
): Promise<RealtimeStream>;
/**
 * Adds a sink that mixers list and that can be the default. You read the sum of what is played into
 * the sink; while nothing plays, no chunks come. Others can record the sink's monitor.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option or a missing `name`.
 * @example
 * ```ts
 * const format = { format: 'S16', rate: 48000, channels: 2 } as const;
 * const sink = await openVirtualSink(core, { ...format, name: 'recorder' });
 * for await (const { frames } of sink) console.log(frames);
 * ```
 */
export function openVirtualSink<Format extends SampleFormat>(
  core: Core,
  options: VirtualDeviceOptions<CaptureOptions<Format>>,
): Promise<CaptureStream<Format>>;
export async function openVirtualSink(
  core: Core,
  options: VirtualDeviceOptions<CaptureOptions> | VirtualDeviceOptions<RealtimeStreamOptions>,
): Promise<CaptureStream | RealtimeStream> {
  return openCapture(core, asDevice('Audio/Sink', options as CaptureOptions));
}

/**
 * Adds a source that mixers list and that can be the default. The plugin `process` makes the
 * source's samples while someone records it.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option or a missing `name`;
 * `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no plugin.
 * @example
 * ```ts
 * const plugin = new URL('./synth.js', import.meta.url);
 * await openVirtualSource(core, { name: 'synth', process: plugin, rate: 48000 });
 * ```
 */
export function openVirtualSource(
  core: Core,
  options: VirtualDeviceOptions<RealtimeStreamOptions>,
): Promise<RealtimeStream>;
/**
 * Adds a source that mixers list and that can be the default. What you write waits until someone
 * records the source; see `flowing`.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option or a missing `name`.
 * @example
 * ```ts
 * const format = { format: 'F32', rate: 48000, channels: 1 } as const;
 * const source = await openVirtualSource(core, { ...format, name: 'noise' });
 * for (;;) await source.write(Float32Array.from({ length: 4800 }, () => Math.random() - 0.5));
 * ```
 */
export function openVirtualSource<Format extends SampleFormat>(
  core: Core,
  options: VirtualDeviceOptions<AudioStreamOptions<Format>>,
): Promise<PlaybackStream<Format>>;
export async function openVirtualSource(
  core: Core,
  options: VirtualDeviceOptions<AudioStreamOptions> | VirtualDeviceOptions<RealtimeStreamOptions>,
): Promise<PlaybackStream | RealtimeStream> {
  return openPlayback(core, asDevice('Audio/Source', options as AudioStreamOptions));
}

function asDevice(mediaClass: string, options: AudioStreamOptions): AudioStreamOptions {
  if (typeof options?.name !== 'string' || options.name === '')
    throw invalidArgument('name', "a device's name", options?.name);
  checkNodeOptions(options);
  return {
    ...options,
    description: options.description ?? options.name,
    props: { 'media.class': mediaClass, 'node.virtual': true, ...options.props },
  };
}
