import type { Core, Props } from '@pipewire-ts/client';
import { FrameReceiver } from '@pipewire-ts/engine';
import type { CapturedFrame } from '@pipewire-ts/spa-node';
import { isClosure } from '../host/local-node.js';
import { checkBoolean } from '../host/node-options.js';
import { isStream } from '../host/target.js';
import { infoOf } from '../routing/link-states.js';
import {
  portOptions,
  VideoStream,
  type VideoOptions,
  type VideoStreamEvents,
} from './video-stream.js';

/** The options of {@link openVideoCapture}. */
export interface VideoCaptureOptions extends VideoOptions {
  /** Passes over frames without a picture, such as those in which only the cursor has moved. */
  picturesOnly?: boolean;
}

const MUTTER_STREAM = 'meta-screen-cast-src';

/** Receives video, which `for await` gives as frames without a copy. */
export class VideoCapture extends VideoStream<VideoStreamEvents> {
  readonly #receiver: FrameReceiver;
  #droppedFrames = 0;

  /** @internal */
  constructor(core: Core, options: VideoCaptureOptions) {
    const port = portOptions(core, options, 'input');
    checkBoolean('picturesOnly', options.picturesOnly);
    const receiver = new FrameReceiver(port, options.driver);
    super(core, receiver, options);
    this.#receiver = receiver;
    receiver.picturesOnly = options.picturesOnly ?? false;
    // It fails only if the stream has ended, which the loop reports.
    receiver.staleness.onStale = () => void this.restartLinks().catch(() => {});
    receiver.once('closed', () => isClosure(this.endReason!) && receiver.releaseAll());
  }

  /** The frames that were dropped before those given so far. */
  get droppedFrames(): number {
    return this.#droppedFrames;
  }

  /**
   * Gives frames until the stream is closed, or throws after the last one if it failed: a
   * {@link TargetGoneError} if a share has ended or a camera has gone. Each frame is
   * released when the loop goes on, unless it was retained. Leaving the loop closes the stream.
   */
  [Symbol.asyncIterator](): AsyncGenerator<CapturedFrame, void> {
    let last: CapturedFrame | undefined;
    const take = (): CapturedFrame | undefined => {
      if (!last?.retained) last?.release();
      last = this.#receiver.take();
      this.#droppedFrames += last?.droppedFrames ?? 0;
      return last;
    };
    return this.received(take, () => this.#receiver.hasFrame);
  }

  /** Removes the node at once, and releases all of its frames. Idempotent. */
  override async close(): Promise<void> {
    const closing = super.close();
    this.#receiver.releaseAll();
    await closing;
  }

  /** @internal */
  protected override async describe(rejoining: boolean): Promise<Props> {
    const props = await super.describe(rejoining);
    const { core, target } = this;
    const source = target && isStream(target) ? await infoOf(core, target, 'Node') : undefined;
    this.#receiver.staleness.producerForgets = source?.props['media.name'] === MUTTER_STREAM;
    return props;
  }
}

/**
 * Opens a stream from a camera, a screen cast or another video source, and resolves once it is
 * linked and running.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 */
export async function openVideoCapture(
  core: Core,
  options: VideoCaptureOptions = {},
): Promise<VideoCapture> {
  return new VideoCapture(core, options).open(options);
}
