import type { Core } from '@pipewire-ts/client';
import { liveSession } from '@pipewire-ts/client/internal';
import { frameBytesOf, RingAdapter, type AdapterOptions } from '@pipewire-ts/engine';
import { StreamRing } from '@pipewire-ts/native-core/internal';
import { longestCycle } from '../host/daemon-release.js';
import { AudioStream, type AudioStreamEvents } from './audio-stream.js';
import { adapterOptions, bufferFrames, type CaptureOptions } from './options.js';
import { SampleLayout, type SampleFormat } from './samples.js';

const MAX_SPARE_BYTES = 4 << 20;

/** An audio stream whose samples wait in a buffer between your code and the graph. */
export abstract class BufferedStream<
  Format extends SampleFormat,
  Events extends AudioStreamEvents & Record<keyof Events, unknown[]>,
> extends AudioStream<Events> {
  readonly format: Format;
  /** @internal */
  protected readonly adapter: RingAdapter;
  /** @internal */
  protected readonly layout: SampleLayout<Format>;
  /** @internal */
  protected readonly bufferFrames: number;

  /** @internal */
  constructor(
    core: Core,
    direction: AdapterOptions['direction'],
    options: CaptureOptions<Format>,
    onDropout: (count: number) => void,
  ) {
    liveSession(core);
    const setup = adapterOptions(direction, options);
    const frameBytes = frameBytesOf(setup);
    const frames = bufferFrames(setup, options, longestCycle(core));
    // A long write is taken in whole, so that its thread need not wake to feed it in parts.
    const spare = Math.min(2 * setup.rate, Math.floor(MAX_SPARE_BYTES / frameBytes));
    const capacity = direction === 'playback' ? frames + spare : frames;
    const adapter = new RingAdapter(setup, new StreamRing(direction, frameBytes, capacity));
    super(core, adapter, options);
    this.adapter = adapter;
    this.bufferFrames = frames;
    this.format = options.format;
    this.layout = new SampleLayout(options.format, options.channels);

    let reported = 0;
    adapter.on('update', () => {
      const { dropouts } = adapter.ring.status();
      if (dropouts > reported) onDropout((reported = dropouts));
    });
  }

  /** @internal */
  protected override queuedFrames(): number {
    const { written, consumed } = this.adapter.ring.status();
    return written - consumed;
  }
}
