import type { WaitOptions } from '@pipewire-ts/client';
import type { VideoFormatChoice, VideoInfo } from '@pipewire-ts/spa-node';
import { relay } from '../host/events.js';
import { RoutedStream, type RoutedStreamEvents } from '../host/routed-stream.js';
import type { FormatAgreement } from './format-agreement.js';
import type { VideoParts } from './video-parts.js';

/** The events of every video stream. */
export interface VideoStreamEvents extends RoutedStreamEvents {
  /** The two ends have agreed on a format and have buffers for it, for the first time or anew. */
  format: [info: VideoInfo];
}

/** What video capture and output have in common. */
export abstract class VideoStream<
  Events extends VideoStreamEvents & Record<keyof Events, unknown[]>,
> extends RoutedStream<Events> {
  readonly #format: FormatAgreement;

  /** @internal */
  constructor(parts: VideoParts) {
    super(parts);
    this.#format = parts.format;
    relay(parts.format, this, ['format']);
  }

  /** The format in use; undefined while there is no link, or the link is negotiating. */
  get info(): VideoInfo | undefined {
    return this.#format.info;
  }

  /**
   * Changes what the stream offers. If the stream is linked, this resolves once both ends have
   * agreed again. If they cannot agree, the link fails, and the session manager ends the stream.
   * @param choice - One choice, or several in the order of preference.
   */
  setFormat(
    choice: VideoFormatChoice | readonly VideoFormatChoice[],
    limits: WaitOptions = {},
  ): Promise<void> {
    return this.#format.offer(choice, limits);
  }
}
