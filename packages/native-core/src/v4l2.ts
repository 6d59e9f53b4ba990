import { addon } from './addon.js';

/** What a V4L2 device says of itself. */
export interface V4l2Identity {
  /** The kernel driver's name, such as `'uvcvideo'`. */
  driver: string;
  /** The device's name, to show to people. */
  card: string;
  /** Where the device is plugged in, such as `'usb-0000:00:14.0-1'`. */
  bus: string;
  /** Whether it streams video from a source of its own, unlike a codec or a touch sensor. */
  captures: boolean;
  /** Whether it has only the multi-planar API. */
  multiplanar: boolean;
}

/** The lengths `min + n * step` up to `max`, in pixels. */
export interface V4l2Span {
  /** The shortest length. */
  min: number;
  /** The longest length. It equals `min` for a discrete size. */
  max: number;
  /** The distance between two lengths that are allowed. */
  step: number;
}

/** A format as the driver has adjusted it. */
export interface V4l2Format {
  /** The pixel format, as one of the kernel's `V4L2_PIX_FMT_` codes. */
  fourcc: number;
  /** In pixels. */
  width: number;
  /** In pixels. */
  height: number;
  /** Whether one field follows the other, in place of alternating rows. */
  splitsFields: boolean;
  /** The bytes in a row, for each block of memory. The kernel calls a block a plane. */
  strides: number[];
}

/** A control. Only those of the kind `'other'` cannot be read as one 32-bit number. */
export interface V4l2Control {
  /** One of the kernel's `V4L2_CID_` numbers. */
  id: number;
  /** A name to show to people, such as `'Brightness'`. */
  label: string;
  /** The value of a menu is an index, which `menuItem` describes. */
  kind: 'integer' | 'boolean' | 'menu' | 'integerMenu' | 'other';
  /** The lowest value, or a menu's first index. */
  min: number;
  /** The highest value, or a menu's last index. */
  max: number;
  /** The driver's default value. */
  initial: number;
  /** Whether the driver refuses every `writeControl`. */
  readOnly: boolean;
}

/**
 * The ioctls under `@pipewire-ts/plugins-v4l2`, on a non-blocking fd. Lists give undefined past
 * their end. Errors are shaped like those of node:fs.
 */
export interface V4l2Calls {
  /** What the device is, and what it can do. */
  identify(fd: number): V4l2Identity;
  /** One of the device's capture formats. Undefined after the last. */
  fourccAt(fd: number, multiplanar: boolean, index: number): number | undefined;
  /** A size of a format, or a range of them. Undefined after the last. */
  sizesAt(
    fd: number,
    fourcc: number,
    index: number,
  ): Record<'width' | 'height', V4l2Span> | undefined;
  /**
   * One range of frame rates for a size, in frames a second. `min` equals `max` for a discrete
   * rate.
   */
  ratesAt(
    fd: number,
    fourcc: number,
    width: number,
    height: number,
    index: number,
  ): Record<'min' | 'max', { num: number; denom: number }> | undefined;
  /** The nearest format that the driver has. The device stays as it is. */
  tryFormat(
    fd: number,
    multiplanar: boolean,
    fourcc: number,
    width: number,
    height: number,
  ): V4l2Format;
  /** Like `tryFormat`, and switches to the result. */
  setFormat: V4l2Calls['tryFormat'];
  /** Asks for `num / denom` frames a second. Does nothing where the rate cannot be chosen. */
  setRate(fd: number, multiplanar: boolean, num: number, denom: number): void;
  /**
   * Asks for `count` buffers, and gives how many there are now. While buffers exist, no other open
   * file can stream.
   */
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
  /** Starts or stops the capture. Stopping also takes all buffers back from the driver. */
  setStreaming(fd: number, multiplanar: boolean, on: boolean): void;
  /**
   * Copies rows of pixels between two strides. Unlike `set` with `subarray`, the call allocates
   * nothing.
   */
  copyRows(
    target: Uint8Array,
    targetStride: number,
    source: Uint8Array,
    start: number,
    sourceStride: number,
    rowBytes: number,
    rows: number,
  ): void;
  /** The control that follows `id`, or the first control for 0. Undefined after the last. */
  controlAfter(fd: number, id: number): V4l2Control | undefined;
  /** Undefined if no control has that id. */
  controlAt(fd: number, id: number): V4l2Control | undefined;
  /** The label of a menu's entry. Undefined for a gap in the menu. */
  menuItem(fd: number, id: number, index: number, integerMenu: boolean): string | undefined;
  /** A control's current value. */
  readControl(fd: number, id: number): number;
  /** Sets a control. */
  writeControl(fd: number, id: number, value: number): void;
  /**
   * Makes the fd raise POLLPRI when another program changes the control, if the driver reports
   * changes.
   */
  followControl(fd: number, id: number): void;
  /** Takes one report on a followed control, if there is any. */
  nextChange(fd: number): { id: number; rangeChanged: boolean } | undefined;
}

/** The addon's calls for V4L2 capture devices. */
export function v4l2Calls(): V4l2Calls {
  return addon<{ v4l2: V4l2Calls }>().v4l2;
}
