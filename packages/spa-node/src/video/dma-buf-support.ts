// The contract between a video port and the drm package, which knows devices and their memory.
import type { Direction, VideoFormat } from '@pipewire-ts/spa-pod';
import type { FormatOffer, VideoInfo } from './video-format.js';

/** What `dmaBufSupport` of `@pipewire-ts/drm` gives, for the `dmaBuf` of a video stream or port. */
export interface DmaBufSupport {
  /**
   * Starts the negotiation for one port.
   * @hidden
   */
  attach(port: DmaBufPort): DmaBufSession;
}

/** A DRM sync object with numbered points; a `SyncTimeline` of `@pipewire-ts/drm`. */
export interface Timeline {
  /** The sync object's file descriptor, for importing it into a graphics API. Do not close it. */
  readonly fd: number;
  /** Signals a point from the CPU. */
  signal(point: bigint): void;
  /** Tests a point without waiting. */
  isSignalled(point: bigint): boolean;
  /** Resolves once the point is signalled. */
  wait(
    point: bigint,
    options?: {
      /** Ends the wait early, with a rejection. */
      signal?: AbortSignal;
      /** The milliseconds after which the wait fails with `ERR_TIMEOUT`. */
      timeout?: number;
    },
  ): Promise<void>;
  /** Gives a point's fence as a sync file, which the caller closes. */
  exportSyncFile(point: bigint): number;
  /** Makes the point signal when the sync file does. */
  importSyncFile(point: bigint, fd: number): void;
}

/** What a DMA-BUF negotiation knows of its port. */
export interface DmaBufPort {
  /** Whether the port consumes frames (`'input'`) or produces them. */
  direction: Direction;
  /** `ready` or the result of `offers` has changed. */
  changed: () => void;
  /** Called when the negotiation cannot go on. */
  failed: (error: Error) => void;
}

/** Where one plane of a picture lies in a DMA-BUF. */
export interface DmaBufPlane {
  /** The DMA-BUF's file descriptor. */
  fd: number;
  /** Where the plane starts in the DMA-BUF, in bytes. */
  offset: number;
  /** The bytes from one row to the next. */
  stride: number;
}

/** A buffer as its first picture describes it. The fds stay the caller's. */
export interface ReceivedBuffer {
  /** Where each plane of the picture lies. */
  planes: DmaBufPlane[];
  /** For each plane, the offset in its file at which it ends, as far as that is known. */
  ends: number[];
  /** With explicit sync, the acquire and the release timeline. Otherwise empty. */
  timelineFds: number[];
}

/** One buffer's DMA-BUFs and timelines, on the device that was agreed. */
export interface DmaBufAttachment {
  /** What the user's `import` or `allocate` returned for the buffer. */
  readonly resource: unknown;
  /** The buffer's two timelines, if explicit sync was agreed. */
  readonly timelines?: { acquire: Timeline; release: Timeline };
  /** The whole DMA-BUF of a block, which the CPU may use until `endAccess`. */
  access(block: number): Uint8Array;
  /** Ends the CPU's access that `access` has begun. */
  endAccess(): void;
  /**
   * Whether the buffer's implicit fences allow the port to read it or, for an output, to write it.
   */
  idle(): boolean;
  /** Resolves once `idle` is true. */
  whenIdle(signal?: AbortSignal): Promise<void>;
  /** Frees the import or allocation, and calls the user's `release`. */
  close(): void;
}

/** A buffer that an output has allocated. Its blocks are its planes, followed by any timelines. */
export interface DmaBufAllocation extends DmaBufAttachment {
  /** Where each plane lies. `size` is the size of the plane's file. */
  readonly planes: readonly (DmaBufPlane & { size: number })[];
  /** Whether the CPU can map the planes. */
  readonly mappable: boolean;
}

/**
 * What a port asks of its buffers when the format has a modifier. Only an output knows `planes`.
 */
export interface Agreement {
  /** How many planes the chosen modifier needs. */
  planes?: number;
  /** Whether to offer timelines with the buffers. */
  explicitSync: boolean;
}

/** One port's negotiation. */
export interface DmaBufSession {
  /** The content of the port's Capability param, which tells peers about the port's devices. */
  readonly capability: Record<string, string>;
  /** Whether the peer's capability is known, and with it the formats to offer. */
  readonly ready: boolean;
  /** Whether the user wants to wait for acquire points, and not have the stream do so. */
  readonly manualSync: boolean;
  /** Whether an input still takes DMA-BUFs for a format that has no modifier. */
  readonly takesCameraBuffers: boolean;
  /**
   * Takes each peer's capability, which is empty for a peer that has none. With no peers, the
   * session forgets its failures and offers formats that name no device.
   */
  setPeers(peers: Record<string, string>[]): void;
  /** The EnumFormat entries for the `wanted` formats, with the devices and modifiers left to try. */
  offers(wanted: readonly FormatOffer[]): VideoFormat[];
  /**
   * Takes a negotiated format. Returns undefined if no buffers can follow yet, as when the modifier
   * has not been chosen.
   */
  agree(info: VideoInfo): Agreement | undefined;
  /** Allocates one of an output's buffers in the agreed format. */
  allocate(info: VideoInfo, withTimelines: boolean): DmaBufAllocation;
  /**
   * Tests an input's new DMA-BUFs, and changes the offers if they cannot be used. This happens
   * before the first frame, since a still screen sends no second one.
   * @throws `ERR_UNSUPPORTED` for a kind of buffer that the input has not offered.
   */
  admit(info: VideoInfo, fds: readonly number[]): void;
  /** Undefined if the import has failed; the offers then change. */
  import(info: VideoInfo, buffer: ReceivedBuffer): DmaBufAttachment | undefined;
  /** Ends the negotiation, when the port closes. */
  close(): void;
}
