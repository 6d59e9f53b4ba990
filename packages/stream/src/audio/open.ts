import type { Core } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { CaptureStream } from './capture.js';
import type { AudioStreamOptions, CaptureOptions } from './options.js';
import { PlaybackStream } from './playback.js';
import {
  openRealtimeStream,
  type RealtimeStream,
  type RealtimeStreamOptions,
} from './realtime-stream.js';
import type { SampleFormat } from './samples.js';

/** The options of a virtual device: those of a stream, with a name and without a target. */
export type VirtualDeviceOptions<Options> = Omit<Options, 'target' | 'autoconnect' | 'monitor'> & {
  name: string;
};

const runsPlugin = (options: object): options is RealtimeStreamOptions =>
  (options as Partial<RealtimeStreamOptions> | undefined)?.process !== undefined;

/**
 * Opens a stream to a sink, and resolves once it is linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 */
export function openPlayback(core: Core, options: RealtimeStreamOptions): Promise<RealtimeStream>;
export function openPlayback<Format extends SampleFormat>(
  core: Core,
  options: AudioStreamOptions<Format>,
): Promise<PlaybackStream<Format>>;
export async function openPlayback(
  core: Core,
  options: AudioStreamOptions | RealtimeStreamOptions,
): Promise<PlaybackStream | RealtimeStream> {
  if (runsPlugin(options)) return openRealtimeStream(core, 'playback', options);
  return new PlaybackStream(core, options).open(options);
}

/**
 * Opens a stream from a source, a sink's monitor or one application's stream, and resolves once it
 * is linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 */
export function openCapture(core: Core, options: RealtimeStreamOptions): Promise<RealtimeStream>;
export function openCapture<Format extends SampleFormat>(
  core: Core,
  options: CaptureOptions<Format>,
): Promise<CaptureStream<Format>>;
export async function openCapture(
  core: Core,
  options: CaptureOptions | RealtimeStreamOptions,
): Promise<CaptureStream | RealtimeStream> {
  if (runsPlugin(options)) return openRealtimeStream(core, 'capture', options);
  return new CaptureStream(core, options).open(options);
}

/**
 * Adds a sink that mixers list and that can be the default. You read the sum of what is played
 * into it; while nothing is, nothing comes. Others can record its monitor.
 */
export function openVirtualSink(
  core: Core,
  options: VirtualDeviceOptions<RealtimeStreamOptions>,
): Promise<RealtimeStream>;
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
 * Adds a source that mixers list and that can be the default. What you write waits until someone
 * records it; see `flowing`.
 */
export function openVirtualSource(
  core: Core,
  options: VirtualDeviceOptions<RealtimeStreamOptions>,
): Promise<RealtimeStream>;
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
  return {
    ...options,
    description: options.description ?? options.name,
    props: { 'media.class': mediaClass, 'node.virtual': true, ...options.props },
  };
}
