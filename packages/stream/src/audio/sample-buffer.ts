import type { Core } from '@pipewire-ts/client';
import { liveSession } from '@pipewire-ts/client/internal';
import { frameBytesOf, RingAdapter, type AdapterOptions } from '@pipewire-ts/engine';
import { StreamRing } from '@pipewire-ts/native-core/internal';
import { longestCycle } from '../host/daemon-release.js';
import { adapterOptions, bufferFrames, type CaptureOptions } from './options.js';
import { SampleLayout, type SampleFormat } from './samples.js';

const MAX_SPARE_BYTES = 4 << 20;

/** The ring in which samples wait between the user's thread and the data thread, with its adapter. */
export interface SampleBuffer<Format extends SampleFormat> {
  adapter: RingAdapter;
  layout: SampleLayout<Format>;
  /** How many frames may wait. A playback's ring has spare room beyond this. */
  frames: number;
  /** The seconds to keep in the buffer by adjusting the speed. */
  targetFill?: number;
}

/** Checks a stream's options, and makes its buffer. */
export function sampleBuffer<Format extends SampleFormat>(
  core: Core,
  direction: AdapterOptions['direction'],
  options: CaptureOptions<Format>,
): SampleBuffer<Format> {
  liveSession(core);
  const setup = adapterOptions(direction, options);
  const frameBytes = frameBytesOf(setup);
  const frames = bufferFrames(setup, options, longestCycle(core));
  // A long write is taken in whole, so that the user's thread need not wake to feed it in parts.
  const spare = Math.min(2 * setup.rate, Math.floor(MAX_SPARE_BYTES / frameBytes));
  const capacity = direction === 'playback' ? frames + spare : frames;
  const adapter = new RingAdapter(setup, new StreamRing(direction, frameBytes, capacity));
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
