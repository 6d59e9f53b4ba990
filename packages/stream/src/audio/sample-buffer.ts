import type { Core } from '@pipewire-ts/client';
import { liveSession } from '@pipewire-ts/client/internal';
import { frameBytesOf, RingAdapter } from '@pipewire-ts/engine';
import { CaptureRing, PlaybackRing, type StreamRing } from '@pipewire-ts/native-core/internal';
import { longestCycle } from '../host/daemon-release.js';
import {
  adapterOptions,
  bufferFrames,
  type AudioStreamOptions,
  type CaptureOptions,
} from './options.js';
import { SampleLayout, type SampleFormat } from './samples.js';

const MAX_SPARE_BYTES = 4 << 20;

/** The ring in which samples wait between the user's thread and the data thread, with its adapter. */
export interface SampleBuffer<Format extends SampleFormat, Ring extends StreamRing = StreamRing> {
  adapter: RingAdapter<Ring>;
  layout: SampleLayout<Format>;
  /** How many frames may wait. The ring can have spare room beyond this. */
  frames: number;
  /** The seconds to keep in the buffer by adjusting the speed. */
  targetFill?: number;
}

/** Checks a playback's options, and makes its buffer. */
export function playbackBuffer<Format extends SampleFormat>(
  core: Core,
  options: AudioStreamOptions<Format>,
): SampleBuffer<Format, PlaybackRing> {
  return sampleBuffer(core, 'playback', options, (frameBytes, frames) => {
    // A long write is taken in whole, so that the user's thread need not wake to feed it in parts.
    const spare = Math.min(2 * options.rate, Math.floor(MAX_SPARE_BYTES / frameBytes));
    return new PlaybackRing(frameBytes, frames + spare);
  });
}

/** Checks a capture's options, and makes its buffer. */
export function captureBuffer<Format extends SampleFormat>(
  core: Core,
  options: CaptureOptions<Format>,
): SampleBuffer<Format, CaptureRing> {
  return sampleBuffer(core, 'capture', options, (frameBytes, frames) => {
    // Part of a chunk waits in the ring, and must leave room for a cycle at the highest speed.
    const least = (options.chunkFrames ?? 0) + Math.ceil(2 * longestCycle(core) * options.rate);
    return new CaptureRing(frameBytes, Math.max(frames, least));
  });
}

function sampleBuffer<Format extends SampleFormat, Ring extends StreamRing>(
  core: Core,
  direction: 'playback' | 'capture',
  options: CaptureOptions<Format>,
  makeRing: (frameBytes: number, frames: number) => Ring,
): SampleBuffer<Format, Ring> {
  liveSession(core);
  const setup = adapterOptions(direction, options);
  const frames = bufferFrames(setup, options, longestCycle(core));
  const adapter = new RingAdapter(setup, makeRing(frameBytesOf(setup), frames));
  const layout = new SampleLayout(options.format, options.channels);
  return { adapter, layout, frames, targetFill: options.targetFill };
}

/** Calls `report` with the total each time that the ring has run dry or overflowed again. */
export function watchDropouts(adapter: RingAdapter, report: (count: number) => void): void {
  let reported = 0;
  adapter.on('update', () => {
    const { dropouts } = adapter.ring.status();
    if (dropouts > reported) report((reported = dropouts));
  });
}
