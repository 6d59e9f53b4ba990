import type { PixelFormat } from '@pipewire-ts/spa-node';
import type { DrmDevice } from '../device.js';
import type { DmaBufImage, ImagePlane } from '../image.js';

/** A format that a device can use, with its modifiers in the order of preference. */
export interface DeviceFormat {
  format: PixelFormat;
  /** At most 256 are offered. */
  modifiers: readonly bigint[];
}

/** A buffer that a producer needs. */
export interface AllocationRequest extends Pick<DmaBufImage, 'format' | 'width' | 'height'> {
  deviceId: bigint;
  /** Those that both ends can use. Pick one. */
  modifiers: bigint[];
}

/** A buffer that you have allocated. The fds stay yours. */
export interface Allocation<Resource = unknown> {
  modifier: bigint;
  planes: ImagePlane[];
  /** What frames in this buffer have as their `resource`, and `release` is given. */
  resource?: Resource;
}

/** The options of {@link dmaBufSupport}. With none, it uses linear buffers on any device. */
export interface DmaBufOptions<Resource = unknown> {
  /**
   * At most 16, in the order of preference; all of the machine's by default. With a peer that names
   * no device in its formats, the first that it has not ruled out is assumed.
   */
  devices?: readonly (bigint | { id: bigint })[];
  /**
   * A device's formats. It is called at most once for each device, and not for one that the
   * producer has ruled out. By default, all formats with the linear modifier.
   */
  formats?(deviceId: bigint): readonly DeviceFormat[] | Promise<readonly DeviceFormat[]>;
  /**
   * For a consumer: imports a buffer when its first frame comes, and gives its frames' `resource`.
   * Throw to refuse it. The fds stay the stream's. By default, the device's driver is asked.
   */
  import?(image: DmaBufImage & { deviceId: bigint | undefined }): Resource;
  /**
   * For a consumer: whether it reads `planes[i].data`, so that buffers that cannot be mapped are
   * refused. By default it does, unless it has an `import`. `true` also rules out tiled layouts.
   */
  cpuAccess?: boolean;
  /** For a producer: makes a buffer, or throws. By default, {@link allocateImage} does. */
  allocate?(request: AllocationRequest): Allocation<Resource>;
  /** Frees what `import` or `allocate` made. */
  release?(resource: Resource): void;
  /**
   * Whether to offer explicit sync, if the agreed device has timelines; true by default. Give a
   * device to use that one's timelines instead.
   */
  explicitSync?: boolean | DrmDevice;
  /** For a consumer: get each frame at once, and wait for its acquire point or fences yourself. */
  manualSync?: boolean;
  /** With `false`, the stream fails where it would fall back to shared memory. */
  sharedMemory?: boolean;
  /**
   * Told of each map, import or allocation that fails and makes the stream try something else. A
   * camera's buffers have no device, and are reported with the id 0.
   */
  onFallback?(
    error: Error,
    failed: { deviceId: bigint; format: PixelFormat; modifiers: bigint[] },
  ): void;
}
