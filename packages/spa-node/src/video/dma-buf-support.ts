// The contract between a video port and the drm package, which knows devices and their memory.
import type { Direction, VideoFormat } from '@pipewire-ts/spa-pod';
import type { FormatOffer, VideoInfo } from './video-format.js';

/** What `dmaBufSupport` of `@pipewire-ts/drm` gives, for the `dmaBuf` of a video stream or port. */
export interface DmaBufSupport {
  /** @hidden */
  attach(port: DmaBufPort): DmaBufSession;
}

/** A DRM sync object with numbered points; a `SyncTimeline` of `@pipewire-ts/drm`. */
export interface Timeline {
  readonly fd: number;
  /** Signals a point from the CPU. */
  signal(point: bigint): void;
  /** Tests a point without waiting. */
  isSignalled(point: bigint): boolean;
  /** Resolves once the point is signalled. */
  wait(point: bigint, options?: { signal?: AbortSignal; timeout?: number }): Promise<void>;
  /** Gives a point's fence as a sync file, which the caller closes. */
  exportSyncFile(point: bigint): number;
  /** Makes the point signal when the sync file does. */
  importSyncFile(point: bigint, fd: number): void;
}

export interface DmaBufPort {
  direction: Direction;
  /** `ready` or the result of `offers` has changed. */
  changed: () => void;
  failed: (error: Error) => void;
}

export interface DmaBufPlane {
  fd: number;
  offset: number;
  stride: number;
}

/** A buffer as its first picture describes it. The fds stay the caller's. */
export interface ReceivedBuffer {
  planes: DmaBufPlane[];
  /** How much of its file each plane needs, as far as that is known. */
  ends: number[];
  timelineFds: number[];
}

/** One buffer's DMA-BUFs and timelines, on the device that was agreed. */
export interface DmaBufAttachment {
  /** What the user's `import` or `allocate` made of it. */
  readonly resource: unknown;
  readonly timelines?: { acquire: Timeline; release: Timeline };
  /** The whole DMA-BUF of a block, which the CPU may use until `endAccess`. */
  access(block: number): Uint8Array;
  endAccess(): void;
  /** Whether its implicit fences allow the port's kind of access. */
  idle(): boolean;
  whenIdle(signal?: AbortSignal): Promise<void>;
  close(): void;
}

/** An output's own buffer. Its blocks are its planes, and then its timelines if it has any. */
export interface DmaBufAllocation extends DmaBufAttachment {
  readonly planes: readonly (DmaBufPlane & { size: number })[];
  readonly mappable: boolean;
}

/** What a port asks of the buffers of a format with a modifier. Only an output knows its `planes`. */
export interface Agreement {
  planes?: number;
  explicitSync: boolean;
}

/** One port's negotiation. */
export interface DmaBufSession {
  readonly capability: Record<string, string>;
  /** Whether the peer's capability is known, and with it the formats to offer. */
  readonly ready: boolean;
  /** Whether the user wants to wait for acquire points, and not have the stream do so. */
  readonly manualSync: boolean;
  /** Whether an input still takes DMA-BUFs for a format that has no modifier. */
  readonly takesCameraBuffers: boolean;
  /**
   * Takes the capability of each peer; empty for one that has none. With no peers it forgets its
   * failures, and offers formats that name no device.
   */
  setPeers(peers: Record<string, string>[]): void;
  offers(wanted: readonly FormatOffer[]): VideoFormat[];
  /**
   * Takes a negotiated format. It gives nothing if no buffers can follow, as when the modifier is
   * still open.
   */
  agree(info: VideoInfo): Agreement | undefined;
  allocate(info: VideoInfo, withTimelines: boolean): DmaBufAllocation;
  /**
   * Looks at an input's new DMA-BUFs, and changes the offers if they will not do. That is before
   * their first frame, which on a still screen is the only one.
   * @throws `ERR_UNSUPPORTED` for a kind that the input has not offered.
   */
  admit(info: VideoInfo, fds: readonly number[]): void;
  /** Undefined if the import has failed; the offers then change. */
  import(info: VideoInfo, buffer: ReceivedBuffer): DmaBufAttachment | undefined;
  close(): void;
}
