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
  /** Whether the source is a monitor or a window. Undefined if the desktop does not say. */
  readonly type?: SourceType;
  /** Tells a cast's sources apart, and stays the same when the cast is restored. */
  readonly id?: string;
  /** Where a monitor lies on the desktop, in the desktop's units, which need not be pixels. */
  readonly position?: { x: number; y: number };
  /** The source's size in the desktop's units. Each frame gives its size in pixels. */
  readonly size?: { width: number; height: number };

  /** @internal */
  constructor(
    /** The capture that carries the frames, for its `info`, `setFormat`, `pause` and events. */
    readonly stream: VideoCapture,
    { id, position, size, source_type: bit }: StreamDetails,
  ) {
    this.type = SOURCE_TYPES.find((_, index) => bit === 1 << index);
    this.id = id;
    this.position = position && { x: position[0], y: position[1] };
    this.size = size && { width: size[0], height: size[1] };
  }

  /** Gives frames until either side ends the share. Leaving the loop stops this source only. */
  async *[Symbol.asyncIterator](): AsyncGenerator<CapturedFrame, void> {
    try {
      yield* this.stream;
    } catch (error) {
      if (!(error instanceof TargetGoneError)) throw error;
    }
  }
}
