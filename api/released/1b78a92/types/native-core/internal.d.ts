import { M as Mapping, E as EventFd, H as Handle, C as Converter } from "./index-BtYUnJp9.js";
export { A as AcceptedPeer, a as AlsaCalls, b as AlsaCard, c as AlsaMixer, d as AlsaPcm, e as AlsaSequencer, f as AlsaSequencerPort, g as AlsaVolume, h as ConverterOptions, D as DEFAULT_QUALITY, i as DITHERS, j as Dither, k as ENCODING_BYTES, F as FdEvents, l as FdWatch, m as MappedView, S as SampleEncoding, n as Socket, V as V4l2Calls, o as V4l2Control, p as V4l2Format, q as V4l2Identity, r as V4l2Span, s as acceptUnix, t as clearEventFd, u as closeFd, v as connectUnix, w as convert, x as converterInputNeeded, y as createConverter, z as createEventFd, B as createMemfd, G as createSocketPair, I as createTimerFd, J as duplicateFd, K as holdEventFd, L as instructionSets, N as isFdReady, O as listenUnix, P as loadAlsa, Q as mapMemory, R as mapView, T as openSocket, U as readMapping, W as releaseHandle, X as setConverterGains, Y as setConverterSpeed, Z as setTimerFd, _ as signalEventFd, $ as tryLockFile, a0 as v4l2Calls, a1 as watchFd } from "./index-BtYUnJp9.js";
declare const MAX_QUANTUM = 8192;
declare const MAX_PORTS = 64;
type Processor = Handle<"processor">;
interface Region {
    mapping: Mapping;
    offset: number;
}
interface CycleBuffer {
    chunk: Region;
    data: Region;
    size: number;
}
interface CycleMix {
    io: Region;
    async: boolean;
    buffers: readonly CycleBuffer[];
}
declare const PORT_KINDS: {
    audio: number;
    midi: number;
    video: number;
};
interface CyclePort {
    kind: number;
    slot: number;
    generation?: number;
    buffers: readonly CycleBuffer[];
    mixes: readonly CycleMix[];
    frames?: Handle<"frames">;
}
interface CycleTarget {
    activation: Region;
    wake: EventFd;
}
declare const DRIVER_SCHEMES: {
    relayed: number;
    direct: number;
    confirmed: number;
};
declare const DRIVER_MODES: {
    timer: number;
    demand: number;
    self: number;
};
interface CycleDriver {
    scheme: number;
    clock: Region;
    daemon: EventFd;
    period: number;
}
interface CycleSnapshot extends CycleTarget {
    position?: Region;
    driver?: CycleDriver;
    targets: readonly (CycleTarget & {
        nodeId: number;
    })[];
    inputs: readonly CyclePort[];
    outputs: readonly CyclePort[];
    converter?: Converter;
    gains?: readonly number[];
}
interface Loop {
    add(processor: Processor, mode?: number): number;
    publish(node: number, snapshot: CycleSnapshot): void;
    start(node: number): void;
    stop(node: number): void;
    remove(node: number): void;
    nudge(node: number): void;
    demand(node: number): number;
    status(node: number, counters: Float64Array): void;
    realtime(): boolean;
    ticket(): number;
    close(): void;
}
interface LoopListener {
    attention: (node: number) => void;
    claimed: (threadId: number) => void;
}
declare function createLoop(runner: "thread" | "worker", listener: LoopListener): Loop;
declare function createIdleProcessor(): Processor;
interface AdapterTiming {
    nanoseconds: number;
    frames: number;
}
declare function adapterTiming(adapter: Processor): AdapterTiming;
declare function setAdapterSpeed(adapter: Processor, speed: number): void;
type AccessMode = "read" | "write" | "readwrite";
interface DrmCalls {
    readonly pageBytes: number;
    driverName(device: number): string;
    supportsTimelines(device: number): boolean;
    importBuffer(device: number, buffer: number): number;
    closeBuffer(device: number, handle: number): void;
    allocateDumb(this: void, device: number, size: number): number;
    allocateFromHeap(this: void, heap: number, size: number): number;
    allocateUdmabuf(device: number, memfd: number, size: number): number;
    isDmaBuf(fd: number): boolean;
    isReadOnly(fd: number): boolean;
    copyBuffer(buffer: number, target: Uint8Array): void;
    syncAccess(buffer: number, mode: AccessMode, ending: boolean): void;
    exportFences(buffer: number, mode: AccessMode): number;
    importFence(buffer: number, mode: AccessMode, syncFile: number): void;
    createSyncobj(device: number): number;
    destroySyncobj(device: number, handle: number): void;
    exportSyncobj(device: number, handle: number): number;
    importSyncobj(device: number, fd: number): number;
    exportSyncFile(device: number, handle: number): number;
    importSyncFile(device: number, handle: number, syncFile: number): void;
    transferFence(device: number, from: number, fromPoint: bigint, to: number, toPoint: bigint): void;
    signalPoint(device: number, handle: number, point: bigint): void;
    signalledPoint(device: number, handle: number): bigint;
    hasReached(device: number, handle: number, point: bigint, submitted: boolean): boolean;
    notifyAtPoint(device: number, handle: number, point: bigint, submitted: boolean, event: number): void;
}
declare function drmCalls(): DrmCalls;
interface FrameArrival {
    id: number;
    sequence: number;
    nanoseconds: number;
}
type Pool = Handle<"frames">;
declare class FramePool {
    #private;
    readonly handle: Pool;
    constructor(busy: readonly (Mapping | undefined)[], limit: number);
    take(): FrameArrival | undefined;
    release(id: number): void;
    lastFrameIn(id: number): number;
    queue(id: number, sequence: number): void;
    isFree(id: number): boolean;
    close(): void;
}
declare class FrameRelay {
    #private;
    readonly processor: Processor;
    status(): {
        frames: number;
        draining: boolean;
    };
    awaitProgress(): void;
    drain(): void;
}
interface MidiRecord {
    time: number;
    offset: number;
    type: number;
    bytes: Uint8Array;
    lost: number;
}
interface MidiQueueStatus {
    written: number;
    consumed: number;
    delivered: number;
    overruns: number;
    nextTime: number;
}
declare class MidiQueue {
    #private;
    readonly direction: "input" | "output";
    readonly processor: Processor;
    constructor(direction: "input" | "output");
    write(time: number, type: number, bytes: Uint8Array): boolean;
    read(): MidiRecord[];
    status(): MidiQueueStatus;
    hold(held: boolean): void;
    awaitProgress(): void;
    flush(): void;
    close(): void;
}
interface RingStatus {
    written: number;
    consumed: number;
    drained: number;
    dropouts: number;
    flushed: number;
}
interface RingChunk {
    buffer: ArrayBuffer;
    frames: number;
    lostFrames: number;
}
declare class StreamRing {
    #private;
    readonly processor: Processor;
    constructor(direction: "playback" | "capture", frameBytes: number, capacity: number);
    constructor(capture: StreamRing, delay: number);
    write(bytes: Uint8Array): number;
    read(): RingChunk | undefined;
    status(): RingStatus;
    wakeAt(frames: number): void;
    drain(): void;
    flush(): void;
    close(): void;
}
declare function limitRealtime(threadId: number, microseconds: number): void;
declare const SLOT_BYTES: number;
declare const CLOCK_FIELDS: {
    readonly time: 0;
    readonly position: 1;
    readonly transportPosition: 2;
    readonly bpm: 3;
    readonly beat: 4;
    readonly beatsPerBar: 5;
    readonly speed: 6;
};
declare const CLOCK_WORDS: {
    readonly nanosecondsLow: 14;
    readonly nanosecondsHigh: 15;
    readonly frames: 16;
    readonly rate: 17;
    readonly graphRate: 18;
    readonly quantum: 19;
    readonly driving: 20;
    readonly transportState: 21;
};
declare const CLOCK_BYTES = 88;
declare function createScriptProcessor(): Processor;
declare function createScriptAdapter(direction: "playback" | "capture"): Processor;
declare function serveLoop(ticket: number, memory: Uint8Array, clock: Float64Array, process: () => boolean): void;
declare function startCycle(): boolean;
export { type AccessMode, type AdapterTiming, CLOCK_BYTES, CLOCK_FIELDS, CLOCK_WORDS, Converter, type CycleBuffer, type CycleDriver, type CycleMix, type CyclePort, type CycleSnapshot, type CycleTarget, DRIVER_MODES, DRIVER_SCHEMES, type DrmCalls, EventFd, type FrameArrival, FramePool, FrameRelay, Handle, type Loop, type LoopListener, MAX_PORTS, MAX_QUANTUM, Mapping, MidiQueue, type MidiQueueStatus, type MidiRecord, PORT_KINDS, type Processor, type Region, type RingChunk, type RingStatus, SLOT_BYTES, StreamRing, adapterTiming, createIdleProcessor, createLoop, createScriptAdapter, createScriptProcessor, drmCalls, limitRealtime, serveLoop, setAdapterSpeed, startCycle };
