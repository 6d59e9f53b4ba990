import type { Core, PropsInit } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { FrameSender } from '@pipewire-ts/engine';
import type { DriverMode, OutputFrame, SendOptions } from '@pipewire-ts/spa-node';
import { checkChoice, checkNodeOptions } from '../host/node-options.js';
import { cameraProps, portOptions, type VideoOptions } from './options.js';
import { OutputQueue } from './output-queue.js';
import { VideoParts } from './video-parts.js';
import { VideoStream, type VideoStreamEvents } from './video-stream.js';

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
  readonly #queue: OutputQueue;

  /** @internal */
  constructor(parts: VideoParts, queue: OutputQueue) {
    super(parts);
    this.#queue = queue;
  }

  /** Gives a frame to draw in. Waits until a consumer is linked and a buffer is free. */
  dequeue(): Promise<OutputFrame> {
    return this.#queue.dequeue();
  }

  /**
   * Like `dequeue`, but gives undefined in place of waiting, for a producer that would rather skip
   * a frame.
   */
  tryDequeue(): OutputFrame | undefined {
    return this.#queue.tryDequeue();
  }

  /**
   * Sends a frame after those queued before it. You may not touch the frame afterwards.
   * @returns false if the frame was not sent, because the link has renegotiated or gone since
   * `dequeue`.
   */
  queue(frame: OutputFrame, options: SendOptions = {}): boolean {
    return this.#queue.queue(frame, options);
  }

  /** Gives a dequeued frame back without sending it. */
  discard(frame: OutputFrame): void {
    this.#queue.discard(frame);
  }

  /** Resolves once the consumers have had all queued frames, or no consumer is linked. */
  drain(): Promise<void> {
    return this.#queue.drain();
  }
}

/**
 * Adds a video source, which applications and browsers list as a camera, and resolves once they can
 * see it. With a `target`, the output is a stream to that node, and resolves once it is linked and
 * running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * ```ts
 * const size = { width: 640, height: 480, framerate: 30 };
 * const output = await openVideoOutput(core, { ...size, format: 'RGBA', driver: 'timer' });
 * for (let shade = 0; ; shade++) {
 *   const frame = await output.dequeue();
 *   frame.planes[0].data.fill(shade % 256);
 *   output.queue(frame);
 * }
 * ```
 */
export async function openVideoOutput(
  core: Core,
  options: VideoOutputOptions = {},
): Promise<VideoOutput> {
  checkNodeOptions({ ...options, driver: undefined });
  checkChoice('driver', options.driver, ['demand', 'timer', 'none']);
  checkChoice('allocator', options.allocator, ['stream', 'daemon']);
  const allocates = options.allocator !== 'daemon';
  if (options.dmaBuf && !allocates)
    throw invalidArgument('allocator', "'stream' for DMA-BUFs", options.allocator);
  const driver = options.driver === 'none' ? undefined : (options.driver ?? 'demand');
  const complete = { ...options, driver };
  const sender = new FrameSender(portOptions(core, complete, 'output', allocates), driver);
  const parts = new VideoParts(core, sender, complete, sourceProps(core, complete));
  await parts.open();
  return new VideoOutput(parts, new OutputQueue(parts.life, sender));
}

/** An output is a camera, unless its options say how to link it or give it another class. */
function sourceProps(core: Core, options: VideoOptions): PropsInit {
  const { target, autoconnect, props, name = core.props['application.name'] } = options;
  const isSource = target === undefined && autoconnect === undefined;
  const mediaClass = props?.['media.class'] ?? (isSource && 'Video/Source');
  return mediaClass === 'Video/Source' ? cameraProps(name) : {};
}
