import { addon } from './addon.js';

/** What a V4L2 device says of itself. */
export interface V4l2Identity {
  driver: string;
  card: string;
  bus: string;
  /** Whether it streams video from a source of its own, unlike a codec or a touch sensor. */
  captures: boolean;
  /** Whether it has only the multi-planar API. */
  multiplanar: boolean;
}

/** The lengths `min + n * step` up to `max`, in pixels. */
export interface V4l2Span {
  min: number;
  max: number;
  step: number;
}

/** A format as the driver has adjusted it. */
export interface V4l2Format {
  fourcc: number;
  width: number;
  height: number;
  /** Whether one field follows the other, in place of alternating rows. */
  splitsFields: boolean;
  /** One for each block of memory, which the kernel calls a plane. */
  strides: number[];
}

/** A control. Only those of the kind `'other'` cannot be read as one 32-bit number. */
export interface V4l2Control {
  id: number;
  label: string;
  kind: 'integer' | 'boolean' | 'menu' | 'integerMenu' | 'other';
  min: number;
  max: number;
  initial: number;
  readOnly: boolean;
}

/**
 * The ioctls under `@pipewire-ts/plugins-v4l2`, on a non-blocking fd. Lists give undefined past
 * their end. Errors are shaped like those of node:fs.
 */
export interface V4l2Calls {
  /** What the device is, and what it can do. */
  identify(fd: number): V4l2Identity;
  /** A format that it captures in. Undefined after the last. */
  fourccAt(fd: number, multiplanar: boolean, index: number): number | undefined;
  /** A size of a format, or a range of them. Undefined after the last. */
  sizesAt(
    fd: number,
    fourcc: number,
    index: number,
  ): Record<'width' | 'height', V4l2Span> | undefined;
  /** In frames a second. The two are equal for a discrete rate. */
  ratesAt(
    fd: number,
    fourcc: number,
    width: number,
    height: number,
    index: number,
  ): Record<'min' | 'max', { num: number; denom: number }> | undefined;
  /** The nearest format that the driver has. It changes nothing. */
  tryFormat(
    fd: number,
    multiplanar: boolean,
    fourcc: number,
    width: number,
    height: number,
  ): V4l2Format;
  /** Like `tryFormat`, and switches to the result. */
  setFormat: V4l2Calls['tryFormat'];
  /** Does nothing where the rate cannot be chosen. */
  setRate(fd: number, multiplanar: boolean, num: number, denom: number): void;
  /** Gives how many there are now. They keep other open files from streaming. */
  requestBuffers(fd: number, multiplanar: boolean, count: number): number;
  /** `start` is where the pixels begin in a block, and is known once the buffer has been queued. */
  blocksOf(
    fd: number,
    multiplanar: boolean,
    index: number,
  ): { mapOffset: number; size: number; start: number }[];
  /** Gives a read-only DMA-BUF, which the caller closes, or undefined if the driver exports none. */
  exportBlock(fd: number, multiplanar: boolean, index: number, block: number): number | undefined;
  /** Gives the driver a buffer to fill. */
  enqueue(fd: number, multiplanar: boolean, index: number): void;
  /**
   * Gives a filled buffer's index, or -1. `details` gets its sequence number, its seconds on the
   * monotonic clock or 0, and the start and end of each block's data. Damaged data ends at 0.
   */
  dequeue(fd: number, multiplanar: boolean, details: Float64Array): number;
  /** Stopping also takes all buffers back from the driver. */
  setStreaming(fd: number, multiplanar: boolean, on: boolean): void;
  /** Unlike `set` with `subarray`, it allocates nothing. */
  copyRows(
    target: Uint8Array,
    targetStride: number,
    source: Uint8Array,
    start: number,
    sourceStride: number,
    rowBytes: number,
    rows: number,
  ): void;
  /** The first control comes after 0. */
  controlAfter(fd: number, id: number): V4l2Control | undefined;
  /** Undefined if no control has that id. */
  controlAt(fd: number, id: number): V4l2Control | undefined;
  /** Undefined for a gap in the menu. */
  menuItem(fd: number, id: number, index: number, integerMenu: boolean): string | undefined;
  /** A control's current value. */
  readControl(fd: number, id: number): number;
  /** Sets a control. */
  writeControl(fd: number, id: number, value: number): void;
  /** Has others' changes raise POLLPRI, if the driver can report them. */
  followControl(fd: number, id: number): void;
  /** Takes one report on a followed control, if there is any. */
  nextChange(fd: number): { id: number; rangeChanged: boolean } | undefined;
}

/** The addon's calls for V4L2 capture devices. */
export function v4l2Calls(): V4l2Calls {
  return addon<{ v4l2: V4l2Calls }>().v4l2;
}
