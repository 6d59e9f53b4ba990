import type { PixelFormat } from '@pipewire-ts/spa-node';
import type { DrmDevice } from '../device.js';
import type { DmaBufImage, ImagePlane } from '../image.js';

/** A format that a device can use, with its modifiers in the order of preference. */
export interface DeviceFormat {
  /** By its SPA name, such as `'BGRx'`. {@link formatOfFourcc} gives the name for DRM's code. */
  format: PixelFormat;
  /** At most 256 are offered. */
  modifiers: readonly bigint[];
}

/** A buffer that a producer needs. */
export interface AllocationRequest extends Pick<DmaBufImage, 'format' | 'width' | 'height'> {
  /** The `dev_t` of the device on which to allocate, as in {@link listDrmDevices}. */
  deviceId: bigint;
  /** The modifiers that both ends can use. Pick one. */
  modifiers: bigint[];
}

/** A buffer that you have allocated. The fds stay yours. */
export interface Allocation<Resource = unknown> {
  /** The one that you have picked from the request's `modifiers`. */
  modifier: bigint;
  /** Where each plane lies. A modifier can have more planes than its format, up to 4. */
  planes: ImagePlane[];
  /**
   * Any value of yours, such as a texture. Frames in this buffer have it as `resource`, and
   * `release` gets it.
   */
  resource?: Resource;
}

/** The options of {@link dmaBufSupport}. With none, it uses linear buffers on any device. */
export interface DmaBufOptions<Resource = unknown> {
  /**
   * The DRM devices to offer: at most 16, in the order of preference, and all of the machine's by
   * default. If a peer's formats name no device, the first device that the peer has not ruled out is used.
   */
  devices?: readonly (bigint | { id: bigint })[];
  /**
   * Gives a device's formats. The function is called at most once for each device, and not for a
   * device that the producer has ruled out. By default, all formats with the linear modifier.
   */
  formats?(deviceId: bigint): readonly DeviceFormat[] | Promise<readonly DeviceFormat[]>;
  /**
   * For a consumer: imports a buffer when its first frame comes, and gives its frames' `resource`.
   * Throw to refuse it. The fds stay the stream's. By default, the device's driver is asked.
   */
  import?(
    image: DmaBufImage & {
      /** The `dev_t` of the agreed device. Undefined if there is none, as for a camera's buffers. */
      deviceId: bigint | undefined;
    },
  ): Resource;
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
   * device to make the timelines on that device instead.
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
    failed: {
      /** The `dev_t` of the device that was tried. */
      deviceId: bigint;
      /** The pixel format that was tried. */
      format: PixelFormat;
      /** The modifiers that have failed. */
      modifiers: bigint[];
    },
  ): void;
}
