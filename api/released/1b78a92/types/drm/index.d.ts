export { PipeWireError } from "../spa-pod/index.js";
import { AccessMode } from "../native-core/internal.js";
export { AccessMode } from "../native-core/internal.js";
import { PixelFormat, DmaBufSupport } from "../spa-node/index.js";
interface WaitOptions {
    signal?: AbortSignal;
    timeout?: number;
}
declare function waitForSyncFile(fd: number, options?: WaitOptions): Promise<void>;
interface PointWaitOptions extends WaitOptions {
    submitted?: boolean;
}
declare class SyncTimeline implements Disposable {
    #private;
    get fd(): number;
    signalledPoint(): bigint;
    signal(point: bigint): void;
    isSignalled(point: bigint): boolean;
    wait(point: bigint, options?: PointWaitOptions): Promise<void>;
    exportSyncFile(point: bigint): number;
    importSyncFile(point: bigint, fd: number): void;
    close(): void;
    [Symbol.dispose](): void;
}
interface ImportedBuffer extends Disposable {
    readonly handle: number;
    close(): void;
}
declare class DrmDevice implements Disposable {
    #private;
    readonly id: bigint;
    readonly driver: string;
    readonly supportsTimelines: boolean;
    private constructor();
    static open(idOrPath: bigint | string): DrmDevice;
    get fd(): number;
    import(fd: number): ImportedBuffer;
    createTimeline(): SyncTimeline;
    importTimeline(fd: number): SyncTimeline;
    close(): void;
    [Symbol.dispose](): void;
}
declare class DmaBuf implements Disposable {
    #private;
    readonly size: number;
    readonly isPlainMemory: boolean;
    readonly isReadOnly: boolean;
    private constructor();
    static wrap(fd: number): DmaBuf;
    get fd(): number;
    map(): Uint8Array;
    beginAccess(mode: AccessMode): void;
    endAccess(mode: AccessMode): void;
    whenReady(mode: AccessMode, options?: WaitOptions): Promise<void>;
    exportSyncFile(mode: AccessMode): number;
    importSyncFile(fd: number, mode: AccessMode): void;
    close(): void;
    [Symbol.dispose](): void;
}
type DmaBufSource = "udmabuf" | "heap" | DrmDevice;
declare function allocateDmaBuf(size: number, source?: DmaBufSource): DmaBuf;
declare function makeDeviceId(major: number, minor: number): bigint;
declare function formatDeviceId(id: bigint): string;
interface DrmDeviceInfo {
    id: bigint;
    driver: string;
    renderNode?: string;
    primaryNode?: string;
    primaryId?: bigint;
}
declare function listDrmDevices(): DrmDeviceInfo[];
declare const CODES: {
    readonly BGRx: "XR24";
    readonly RGBx: "XB24";
    readonly xBGR: "RX24";
    readonly xRGB: "BX24";
    readonly BGRA: "AR24";
    readonly RGBA: "AB24";
    readonly ABGR: "RA24";
    readonly ARGB: "BA24";
    readonly BGR: "RG24";
    readonly RGB: "BG24";
    readonly RGB16: "RG16";
    readonly BGR16: "BG16";
    readonly RGB15: "XR15";
    readonly BGR15: "XB15";
    readonly xRGB_210LE: "XR30";
    readonly xBGR_210LE: "XB30";
    readonly RGBx_102LE: "RX30";
    readonly BGRx_102LE: "BX30";
    readonly ARGB_210LE: "AR30";
    readonly ABGR_210LE: "AB30";
    readonly RGBA_102LE: "RA30";
    readonly BGRA_102LE: "BA30";
    readonly RGBA_F16: "AB4H";
    readonly GRAY8: "R8  ";
    readonly GRAY16_LE: "R16 ";
    readonly GRAY16_BE: "R16 ";
    readonly YUY2: "YUYV";
    readonly YVYU: "YVYU";
    readonly UYVY: "UYVY";
    readonly VYUY: "VYUY";
    readonly v308: "VU24";
    readonly NV12: "NV12";
    readonly NV21: "NV21";
    readonly NV16: "NV16";
    readonly NV61: "NV61";
    readonly NV24: "NV24";
    readonly P010_10LE: "P010";
    readonly I420: "YU12";
    readonly YV12: "YV12";
    readonly Y41B: "YU11";
    readonly Y42B: "YU16";
    readonly Y444: "YU24";
    readonly YUV9: "YUV9";
    readonly YVU9: "YVU9";
};
type FourccFormat = keyof typeof CODES;
declare function fourccOf(format: FourccFormat): number;
declare function fourccOf(format: string | number): number | undefined;
declare function formatOfFourcc(fourcc: number): FourccFormat | undefined;
declare function fourccName(fourcc: number): string;
declare const MODIFIER_LINEAR = 0n;
declare const MODIFIER_INVALID = 72057594037927935n;
declare function modifierName(modifier: bigint): string;
interface ImagePlane {
    fd: number;
    offset: number;
    stride: number;
}
interface DmaBufImage {
    format: PixelFormat;
    width: number;
    height: number;
    modifier: bigint;
    planes: ImagePlane[];
}
declare function allocateImage({ format, width, height }: Pick<DmaBufImage, "format" | "width" | "height">, source?: DmaBufSource): DmaBufImage & {
    buffer: DmaBuf;
};
interface DeviceFormat {
    format: PixelFormat;
    modifiers: readonly bigint[];
}
interface AllocationRequest extends Pick<DmaBufImage, "format" | "width" | "height"> {
    deviceId: bigint;
    modifiers: bigint[];
}
interface Allocation<Resource = unknown> {
    modifier: bigint;
    planes: ImagePlane[];
    resource?: Resource;
}
interface DmaBufOptions<Resource = unknown> {
    devices?: readonly (bigint | {
        id: bigint;
    })[];
    formats?(deviceId: bigint): readonly DeviceFormat[] | Promise<readonly DeviceFormat[]>;
    import?(image: DmaBufImage & {
        deviceId: bigint | undefined;
    }): Resource;
    allocate?(request: AllocationRequest): Allocation<Resource>;
    release?(resource: Resource): void;
    explicitSync?: boolean | DrmDevice;
    manualSync?: boolean;
    sharedMemory?: boolean;
    onFallback?(error: Error, failed: {
        deviceId: bigint;
        format: PixelFormat;
        modifiers: bigint[];
    }): void;
}
declare function dmaBufSupport<Resource>(options?: DmaBufOptions<Resource>): DmaBufSupport;
export { type Allocation, type AllocationRequest, type DeviceFormat, DmaBuf, type DmaBufImage, type DmaBufOptions, type DmaBufSource, DrmDevice, type DrmDeviceInfo, type FourccFormat, type ImagePlane, type ImportedBuffer, MODIFIER_INVALID, MODIFIER_LINEAR, type PointWaitOptions, SyncTimeline, type WaitOptions, allocateDmaBuf, allocateImage, dmaBufSupport, formatDeviceId, formatOfFourcc, fourccName, fourccOf, listDrmDevices, makeDeviceId, modifierName, waitForSyncFile };
