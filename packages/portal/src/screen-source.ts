import { TargetGoneError, type CapturedFrame, type VideoCapture } from '@pipewire-ts/stream';
import { SOURCE_TYPES, type SourceType } from './screen-choice.js';

/** What the portal says about one of its streams. */
export interface StreamDetails {
  id?: string;
  position?: [number, number];
  size?: [number, number];
  source_type?: number;
  'pipewire-serial'?: bigint;
}

/** One monitor or window that is being shared. */
export class ScreenCastSource {
  /** Undefined if the desktop does not say. */
  readonly type?: SourceType;
  /** Tells a cast's sources apart, and stays the same when the cast is restored. */
  readonly id?: string;
  /** Where a monitor lies on the desktop, in the desktop's units. Those need not be pixels. */
  readonly position?: { x: number; y: number };
  /** In the same units. A frame has its own size, in pixels. */
  readonly size?: { width: number; height: number };

  /** @internal */
  constructor(
    /** For `info`, `setFormat`, `pause` and the events. */
    readonly stream: VideoCapture,
    { id, position, size, source_type: bit }: StreamDetails,
  ) {
    this.type = SOURCE_TYPES.find((_, index) => bit === 1 << index);
    this.id = id;
    this.position = position && { x: position[0], y: position[1] };
    this.size = size && { width: size[0], height: size[1] };
  }

  /** Gives frames until either side ends the share. Leaving the loop ends it for this source. */
  async *[Symbol.asyncIterator](): AsyncGenerator<CapturedFrame, void> {
    try {
      yield* this.stream;
    } catch (error) {
      if (!(error instanceof TargetGoneError)) throw error;
    }
  }
}
