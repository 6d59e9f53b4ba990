import type { Core, PropsInit } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { FrameSender } from '@pipewire-ts/engine';
import type { DriverMode, OutputFrame, SendOptions } from '@pipewire-ts/spa-node';
import { checkChoice, checkNodeOptions } from '../host/node-options.js';
import {
  cameraProps,
  portOptions,
  VideoStream,
  type VideoOptions,
  type VideoStreamEvents,
} from './video-stream.js';

/** The options of {@link openVideoOutput}. */
export interface VideoOutputOptions extends Omit<VideoOptions, 'driver'> {
  /**
   * When a queued frame is sent: with `'demand'`, the default, at once; with `'timer'`, at the
   * negotiated frame rate; with `'none'`, in the next cycle of whichever node drives.
   */
  driver?: DriverMode | 'none';
  /** Who makes the shared memory: the stream, by default, or the daemon. DMA-BUFs need the stream. */
  allocator?: 'stream' | 'daemon';
}

/** Sends video: dequeue a frame, draw in it, and queue it. */
export class VideoOutput extends VideoStream<VideoStreamEvents> {
  readonly #sender: FrameSender;
  readonly #sourceProps: PropsInit = {};

  /** @internal */
  constructor(core: Core, given: VideoOutputOptions) {
    checkNodeOptions({ ...given, driver: undefined });
    checkChoice('driver', given.driver, ['demand', 'timer', 'none']);
    checkChoice('allocator', given.allocator, ['stream', 'daemon']);
    const allocates = given.allocator !== 'daemon';
    if (given.dmaBuf && !allocates)
      throw invalidArgument('allocator', "'stream' for DMA-BUFs", given.allocator);
    const options = {
      ...given,
      driver: given.driver === 'none' ? undefined : (given.driver ?? 'demand'),
    };
    const sender = new FrameSender(portOptions(core, options, 'output', allocates), options.driver);
    super(core, sender, options);
    this.#sender = sender;
    const { target, autoconnect, props, name = core.props['application.name'] } = options;
    const isSource = target === undefined && autoconnect === undefined;
    const mediaClass = props?.['media.class'] ?? (isSource && 'Video/Source');
    if (mediaClass === 'Video/Source') this.#sourceProps = cameraProps(name);
  }

  /** A frame to draw in. It waits until a consumer is linked and a buffer is free. */
  async dequeue(): Promise<OutputFrame> {
    let frame: OutputFrame | undefined;
    await this.inTurn(() => () => (frame = this.#sender.dequeue()) !== undefined);
    return frame!;
  }

  /** The same without waiting, for a producer that would rather skip a frame. */
  tryDequeue(): OutputFrame | undefined {
    this.checkOpen();
    return this.#sender.dequeue();
  }

  /**
   * Sends a frame after those queued before it. You may not touch it afterwards.
   * @returns false if it was not sent, because the link has renegotiated or gone since `dequeue`.
   */
  queue(frame: OutputFrame, options: SendOptions = {}): boolean {
    this.checkOpen();
    return this.#sender.queue(frame, options);
  }

  /** Gives a frame back without sending it. */
  discard(frame: OutputFrame): void {
    this.#sender.discard(frame);
  }

  /** Resolves once the consumers have had all queued frames, or none is linked. */
  async drain(): Promise<void> {
    this.checkOpen();
    this.#sender.drain();
    await this.until(() => !this.#sender.draining || !this.info);
  }

  /** @internal */
  protected override mediaProps(): PropsInit {
    return { ...super.mediaProps(), ...this.#sourceProps };
  }
}

/**
 * Adds a video source, which applications and browsers list as a camera, and resolves once they can see it.
 * With a `target`, it is a stream to that node, and resolves once it is linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 */
export async function openVideoOutput(
  core: Core,
  options: VideoOutputOptions = {},
): Promise<VideoOutput> {
  return new VideoOutput(core, options).open(options);
}
