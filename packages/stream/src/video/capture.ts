import type { Core } from '@pipewire-ts/client';
import { FrameReceiver } from '@pipewire-ts/engine';
import type { CapturedFrame } from '@pipewire-ts/spa-node';
import { checkBoolean } from '../host/node-options.js';
import { infoOf } from '../routing/link-states.js';
import { isStream } from '../routing/target.js';
import { CaptureQueue } from './capture-queue.js';
import { portOptions, type VideoOptions } from './options.js';
import { VideoParts } from './video-parts.js';
import { VideoStream, type VideoStreamEvents } from './video-stream.js';

/** The options of {@link openVideoCapture}. */
export interface VideoCaptureOptions extends VideoOptions {
  /**
   * With `true`, the stream passes over frames without a picture, such as those in which only the
   * cursor has moved. False by default.
   */
  picturesOnly?: boolean;
}

/** The `media.name` of GNOME's screen casts. */
const MUTTER_STREAM = 'meta-screen-cast-src';

/**
 * Receives video, which `for await` gives as frames without a copy. Closing the stream releases all
 * of its frames, retained ones too.
 */
export class VideoCapture extends VideoStream<VideoStreamEvents> {
  readonly #queue: CaptureQueue;

  /** @internal */
  constructor(parts: VideoParts, queue: CaptureQueue) {
    super(parts);
    this.#queue = queue;
  }

  /** The sum of `droppedFrames` over all frames that the loop has given so far. */
  get droppedFrames(): number {
    return this.#queue.droppedFrames;
  }

  /**
   * Gives frames until the stream is closed. If the stream fails, the loop throws after the last
   * frame: a {@link TargetGoneError} if a share has ended or a camera has gone. Each frame is
   * released when the loop goes on, unless it was retained. Leaving the loop closes the stream.
   */
  [Symbol.asyncIterator](): AsyncGenerator<CapturedFrame, void> {
    return this.#queue.frames();
  }
}

/**
 * Opens a stream from a camera, a screen cast or another video source, and resolves once it is
 * linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * ```ts
 * const camera = await openVideoCapture(core, { width: 1280, height: 720 });
 * for await (const frame of camera) console.log(frame.info.format, frame.toRgba());
 * ```
 */
export async function openVideoCapture(
  core: Core,
  options: VideoCaptureOptions = {},
): Promise<VideoCapture> {
  const port = portOptions(core, options, 'input');
  checkBoolean('picturesOnly', options.picturesOnly);
  const receiver = new FrameReceiver(port, options.driver);
  const parts = new VideoParts(core, receiver, options);
  const queue = new CaptureQueue(parts.life);
  receiver.picturesOnly = options.picturesOnly ?? false;
  // A restart fails only if the stream has ended, which the user's loop reports.
  receiver.staleness.onStale = () => void parts.flow.restartLinks().catch(() => {});
  await parts.open(async (target) => {
    const source = target && isStream(target) ? await infoOf(core, target, 'Node') : undefined;
    receiver.staleness.producerForgets = source?.props['media.name'] === MUTTER_STREAM;
  });
  return new VideoCapture(parts, queue);
}
