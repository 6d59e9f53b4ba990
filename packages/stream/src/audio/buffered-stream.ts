import type { AudioParts } from './audio-parts.js';
import { AudioStream, type AudioStreamEvents } from './audio-stream.js';
import type { SampleFormat } from './samples.js';
import type { FrameCounts } from './stream-clock.js';

/** An audio stream whose samples wait in a buffer between your code and the graph. */
export abstract class BufferedStream<
  Format extends SampleFormat,
  Events extends AudioStreamEvents & Record<keyof Events, unknown[]>,
> extends AudioStream<Events> {
  /** The format of the samples that you write or read. */
  readonly format: Format;

  /** @internal */
  constructor(parts: AudioParts, counts: FrameCounts, format: Format) {
    super(parts, counts);
    this.format = format;
  }
}
