import { VideoFormat, ChannelPosition, Param, Direction, ParamName as ParamName$1, Pod, Format } from "../spa-pod/index.js";
import { SampleEncoding, FdEvents, mapView } from "../native-core/index.js";
import { EventEmitter } from "node:events";
import { DRIVER_MODES, Loop, Processor, CyclePort, Mapping, CycleMix, CycleTarget, EventFd, CycleSnapshot } from "../native-core/internal.js";
type NumberChoice = number | {
    min?: number;
    max?: number;
    ideal?: number;
};
type PlaneShape = readonly [
    bytes: number,
    width: number,
    height: number
];
type Component = readonly [
    plane: number,
    offset: number,
    step: number,
    width: number
];
interface PixelDescription {
    planes: readonly PlaneShape[];
    components?: Partial<Record<string, Component>>;
}
declare const PIXEL_FORMATS: {
    BGRx: PixelDescription;
    BGRA: PixelDescription;
    RGBx: PixelDescription;
    RGBA: PixelDescription;
    xRGB: PixelDescription;
    ARGB: PixelDescription;
    xBGR: PixelDescription;
    ABGR: PixelDescription;
    RGB: PixelDescription;
    BGR: PixelDescription;
    YUY2: PixelDescription;
    UYVY: PixelDescription;
    YVYU: PixelDescription;
    VYUY: PixelDescription;
    AYUV: PixelDescription;
    v308: PixelDescription;
    I420: PixelDescription;
    YV12: PixelDescription;
    Y42B: PixelDescription;
    Y444: PixelDescription;
    NV12: PixelDescription;
    NV21: PixelDescription;
    NV16: PixelDescription;
    NV61: PixelDescription;
    NV24: PixelDescription;
    GRAY8: PixelDescription;
    GRAY16_LE: PixelDescription;
    GRAY16_BE: PixelDescription;
    RGB16: PixelDescription;
    BGR16: PixelDescription;
    RGB15: PixelDescription;
    BGR15: PixelDescription;
    P010_10LE: PixelDescription;
    I420_10LE: PixelDescription;
    xRGB_210LE: PixelDescription;
    xBGR_210LE: PixelDescription;
    RGBx_102LE: PixelDescription;
    BGRx_102LE: PixelDescription;
    ARGB_210LE: PixelDescription;
    ABGR_210LE: PixelDescription;
    RGBA_102LE: PixelDescription;
    BGRA_102LE: PixelDescription;
    RGBA_F16: PixelDescription;
    RGBA_F32: PixelDescription;
};
type PixelFormat = keyof typeof PIXEL_FORMATS;
type CompressedFormat = "MJPG" | "H264";
declare const isPixelFormat: (format: unknown) => format is PixelFormat;
interface VideoFormatChoice {
    format?: PixelFormat | CompressedFormat | readonly (PixelFormat | CompressedFormat)[];
    width?: NumberChoice;
    height?: NumberChoice;
    framerate?: NumberChoice;
    details?: Partial<VideoFormat>;
}
interface VideoInfo {
    format: PixelFormat | CompressedFormat;
    width: number;
    height: number;
    framerate: number;
    modifier?: bigint;
    deviceId?: bigint;
    details: VideoFormat;
}
interface FormatOffer {
    entries: VideoFormat[];
    rawTemplate: VideoFormat;
    rawFormats?: PixelFormat[];
}
declare function toOffers(choices: readonly VideoFormatChoice[]): FormatOffer[];
declare const SYSEX_END = 247;
declare const MAX_SYSEX_BYTES: number;
type MessageSink = (bytes: Uint8Array, length: number) => void;
declare class Midi1Parser {
    #private;
    discarded: number;
    get pending(): boolean;
    push(bytes: Uint8Array, start: number, end: number, sink: MessageSink): void;
    reset(): void;
}
declare function packetWords(first: number): number;
type PacketSink = (words: Uint32Array, start: number, length: number) => void;
type MidiProtocol = "midi1" | "ump";
declare const CONTROL_TYPE_OF: {
    midi1: number;
    ump: number;
};
declare class MidiTranslator {
    #private;
    readonly parser: Midi1Parser;
    constructor(sink: {
        midi1: MessageSink;
    } | {
        ump: PacketSink;
    });
    pushMidi1(bytes: Uint8Array, start: number, end: number): void;
    pushUmp(words: Uint32Array, start: number, end: number): void;
}
interface PcmFormatChoice {
    format: SampleEncoding | readonly SampleEncoding[];
    rate: NumberChoice | readonly number[];
    channels: NumberChoice;
    positions?: readonly ChannelPosition[];
}
interface PcmInfo {
    format: SampleEncoding;
    rate: number;
    channels: number;
    positions: readonly ChannelPosition[];
}
type PortDeclaration = PortKind | AudioPortDeclaration | MidiPortDeclaration | VideoPortDeclaration | PcmPortDeclaration;
type PortKind = "audio" | "midi" | "video";
interface AudioPortDeclaration {
    kind: "audio";
    channel?: ChannelPosition;
    props?: Record<string, string>;
}
interface MidiPortDeclaration {
    kind: "midi";
    protocol?: MidiProtocol;
    props?: Record<string, string>;
}
interface VideoPortDeclaration {
    kind: "video";
    formats?: readonly VideoFormatChoice[];
    buffers?: number;
    props?: Record<string, string>;
}
interface PcmPortDeclaration {
    kind: "pcm";
    formats: readonly PcmFormatChoice[];
}
type PortDeclarations = Record<string, PortDeclaration>;
interface PluginMidiEvent<Data = Uint8Array> {
    readonly offset: number;
    readonly data: Data;
}
interface MidiInputData<Data = Uint8Array> {
    readonly length: number;
    at(index: number): PluginMidiEvent<Data>;
}
interface MidiOutputData {
    send(data: ArrayLike<number>, offset?: number): boolean;
}
interface PluginFrame {
    readonly info: VideoInfo;
    readonly planes: readonly {
        readonly data: Uint8Array;
        readonly stride: number;
    }[];
    time: number;
    sequence: number;
    size: number;
}
interface VideoInputData {
    readonly frame: PluginFrame | undefined;
}
interface VideoOutputData {
    begin(index?: number): PluginFrame | undefined;
    isFree(index: number): boolean;
}
interface OwnBuffer {
    memory: "MemFd" | "DmaBuf";
    blocks: readonly {
        fd: number;
        size: number;
        offset: number;
        stride: number;
    }[];
}
type PcmData = Uint8Array;
type KindOf<Port> = Port extends {
    kind: infer Kind;
} ? Kind : Port;
type InputData<Port> = {
    audio: Float32Array;
    midi: MidiInputData<Port extends {
        protocol: "ump";
    } ? Uint32Array : Uint8Array>;
    video: VideoInputData;
    pcm: PcmData;
}[KindOf<Port> & (PortKind | "pcm")];
type OutputData<Port> = {
    audio: Float32Array;
    midi: MidiOutputData;
    video: VideoOutputData;
    pcm: PcmData;
}[KindOf<Port> & (PortKind | "pcm")];
interface PropDetails {
    description?: string;
    id?: Exclude<Param<"PropInfo">["id"], number>;
}
interface NumberProp extends PropDetails {
    default: number;
    min?: number;
    max?: number;
    integer?: boolean;
}
interface BooleanProp extends PropDetails {
    default: boolean;
}
interface StringProp extends PropDetails {
    default: string;
    values?: readonly string[];
}
type PropDeclaration = NumberProp | BooleanProp | StringProp;
type PropDeclarations = Record<string, PropDeclaration>;
type PropValue = number | boolean | string;
type PropValues<Props> = {
    -readonly [Name in keyof Props]: Props[Name] extends {
        values: readonly (infer Value)[];
    } ? Value : Props[Name] extends {
        default: number;
    } ? number : Props[Name] extends {
        default: boolean;
    } ? boolean : Props[Name] extends {
        default: string;
    } ? string : PropValue;
};
type PluginArgs = Readonly<Record<string, unknown>>;
interface PluginClock {
    readonly time: number;
    readonly position: number;
    readonly rate: number;
    readonly quantum: number;
    readonly driving: boolean;
}
interface PluginTransport {
    readonly state: "stopped" | "starting" | "running";
    readonly position: number;
    readonly bpm: number;
    readonly beat: number;
    readonly beatsPerBar: number;
}
interface ProcessContext<Inputs, Outputs, Props> {
    readonly inputs: {
        readonly [Name in keyof Inputs]: InputData<Inputs[Name]>;
    };
    readonly outputs: {
        readonly [Name in keyof Outputs]: OutputData<Outputs[Name]>;
    };
    readonly props: Readonly<PropValues<Props>>;
    readonly frames: number;
    readonly rate: number;
    readonly clock: PluginClock;
    readonly transport: PluginTransport;
}
type OwnParamName = "Tag" | "ProcessLatency" | "EnumProfile" | "Profile" | "EnumRoute" | "Route" | "Capability";
interface NodeInstance<Inputs, Outputs, Props> {
    process(context: ProcessContext<Inputs, Outputs, Props>): void;
    start?(clock: PluginClock): void;
    pause?(): void;
    suspend?(): void;
    formatChanged?(port: string, format: VideoInfo | PcmInfo | undefined): void;
    allocateBuffers?(port: string, request: {
        info: VideoInfo;
        count: number;
        memory: OwnBuffer["memory"][];
    }): readonly OwnBuffer[] | undefined;
    propsChanged?(changes: Partial<PropValues<Props>> & Record<string, PropValue>): void;
    paramChanged?<Name extends OwnParamName>(name: Name, value: Param<Name>): void;
    message?(data: unknown): void;
    destroy?(): void;
}
interface AddedPort<Data> {
    readonly name: string;
    readonly data: Data;
    remove(): void;
}
interface NodeHost<Props = PropDeclarations> {
    readonly args: PluginArgs;
    readonly props: Readonly<PropValues<Props> & Record<string, PropValue>>;
    addPort<const Side extends Direction, const Port extends PortDeclaration>(direction: Side, name: string, declaration: Port): AddedPort<Side extends "input" ? InputData<Port> : OutputData<Port>>;
    removePort(name: string): void;
    setFormats(port: string, formats: readonly VideoFormatChoice[]): void;
    addProps(props: PropDeclarations): void;
    setProps(changes: Partial<PropValues<Props>> | Record<string, PropValue>): void;
    setNodeProps(props: Record<string, string | number | boolean>): void;
    setParam<Name extends OwnParamName>(name: Name, values: readonly Param<Name>[]): void;
    setLatency(latency: {
        cycles?: number;
        frames?: number;
        seconds?: number;
    }): void;
    startCycle(): boolean;
    setSpeed(speed: number): void;
    watchFd(fd: number, events: FdEvents, callback: () => void): {
        close(): void;
    };
    createTimer(callback: () => void): {
        setAt(time: number): void;
        stop(): void;
        close(): void;
    };
    now(): number;
    postMessage(data: unknown): void;
    reportError(error: Error): void;
    fail(error: Error): void;
}
interface NodeDefinition<Inputs extends PortDeclarations = PortDeclarations, Outputs extends PortDeclarations = PortDeclarations, Props extends PropDeclarations = PropDeclarations> {
    readonly type?: "node";
    name: string;
    description?: string;
    inputs?: Inputs;
    outputs?: Outputs;
    props?: Props;
    nodeProps?: Record<string, string | number | boolean>;
    driver?: "timer" | "self";
    create(host: NodeHost<Props>): NodeInstance<Inputs, Outputs, Props> | Promise<NodeInstance<Inputs, Outputs, Props>>;
}
interface ChildOptions {
    args?: PluginArgs;
    props?: Record<string, string | number | boolean>;
}
interface ChildNode {
    setProps(changes: Record<string, PropValue>): void;
    postMessage(data: unknown): void;
    remove(): Promise<void>;
}
interface ControlHost {
    readonly args: PluginArgs;
    reportError(error: Error): void;
    fail(error: Error): void;
}
interface DeviceHost extends ControlHost {
    setDeviceProps(props: Record<string, string | number | boolean>): void;
    setProfiles(profiles: readonly Param<"EnumProfile">[], active: number): void;
    setRoutes(routes: readonly Param<"EnumRoute">[], active: readonly Param<"Route">[]): void;
    addNode(plugin: URL | string, options?: ChildOptions): ChildNode;
}
interface DeviceInstance {
    setProfile?(profile: Param<"EnumProfile">): void | Promise<void>;
    setRoute?(route: Param<"Route">): void | Promise<void>;
    destroy?(): void;
}
interface DeviceDefinition {
    readonly type?: "device";
    name: string;
    create(host: DeviceHost): DeviceInstance | Promise<DeviceInstance>;
}
interface MonitorHost extends ControlHost {
    addDevice(plugin: URL | string, options?: ChildOptions): {
        remove(): Promise<void>;
    };
}
interface MonitorInstance {
    destroy?(): void;
}
interface MonitorDefinition {
    readonly type?: "monitor";
    name: string;
    create(host: MonitorHost): MonitorInstance | Promise<MonitorInstance>;
}
type RealtimeOutcome = "direct" | "granted" | "refused" | "absent";
type DriveBy = keyof typeof DRIVER_MODES;
interface LoopLease {
    readonly loop: Loop;
    readonly id: number;
    readonly driver?: DriveBy;
    readonly prioritised: Promise<RealtimeOutcome>;
    release(): void;
}
declare function probeRealtime(): Promise<RealtimeOutcome>;
declare class WorkerLoop {
    #private;
    onAttention?: () => void;
    get ticket(): number;
    lease(processor: Processor, driver: DriveBy | undefined, onAttention: () => void): LoopLease;
    close(): void;
}
interface Latency {
    minQuantum: number;
    maxQuantum: number;
    minRate: number;
    maxRate: number;
    minNs: number;
    maxNs: number;
}
interface ProcessLatency {
    quantum?: number;
    rate?: number;
    ns?: number;
}
declare function latencyFromParam({ minNs, maxNs, ...param }: Param<"Latency">): Latency;
declare function latencyToParam(direction: Direction, latency: Latency): Param<"Latency">;
declare function combineLatencies(paths: readonly Latency[], own?: ProcessLatency): Latency;
type ParamName = Exclude<ParamName$1, "Profiler">;
type ParamAccess = Partial<Record<ParamName, "read" | "write">>;
declare class ParamSet {
    #private;
    constructor(access: ParamAccess);
    set<Name extends ParamName>(name: Name, ...values: Param<Name>[]): void;
    get pods(): Pod[];
    get infos(): {
        id: number;
        flags: number;
    }[];
}
interface FileRange {
    fd: number;
    offset: number;
    size: number;
}
interface BufferLayout {
    area: FileRange;
    metas: readonly {
        type: number;
        size: number;
    }[];
    blocks: readonly (FileRange & {
        type: number;
        flags: number;
    })[];
}
declare abstract class Port {
    #private;
    readonly direction: Direction;
    readonly id: number;
    readonly props: Record<string, string>;
    abstract readonly kind: number;
    readonly params: ParamSet;
    allocates: boolean;
    slot: number;
    format?: Format;
    peerLatency: Latency;
    constructor(direction: Direction, id: number, props: Record<string, string>, moreParams?: ParamAccess);
    get linked(): boolean;
    setParam(id: number, param: Pod | null): boolean;
    setOwnLatency(latency: Latency): boolean;
    abstract useBuffers(mix: number, layouts: readonly BufferLayout[]): void;
    allocateBuffers?(layouts: readonly BufferLayout[]): Promise<BufferLayout["blocks"][] | undefined> | BufferLayout["blocks"][] | undefined;
    abstract snapshot(): CyclePort;
    removeMix(mix: number): void;
    setIo(mix: number, mapping?: Mapping, async?: boolean): void;
    release(): void;
    protected abstract hasBuffers(mix: number): boolean;
    protected abstract dropBuffers(): void;
    protected get mixes(): [
        number,
        Omit<CycleMix, "buffers">
    ][];
    protected abstract adoptFormat(format: Format): void;
    protected refuse(expected: string, format: Format): never;
}
type DriverMode = "timer" | "demand";
type NodeState = "suspended" | "paused" | "running";
interface RealtimeNodeEvents {
    committing: [
    ];
    committed: [
    ];
    props: [
    ];
    params: [
    ];
    portAdded: [
        port: Port
    ];
    portChanged: [
        port: Port
    ];
    portRemoved: [
        port: Port
    ];
    update: [
    ];
    failed: [
        error: Error
    ];
    closed: [
    ];
}
interface Transport extends CycleTarget {
    daemon: EventFd;
    scheme: number;
}
interface GraphClock {
    id: number;
    rate: number;
    quantum: number;
}
declare abstract class RealtimeNode extends EventEmitter<RealtimeNodeEvents> {
    #private;
    abstract readonly params: ParamSet;
    readonly ports: Record<Direction, Port[]>;
    state: NodeState;
    props: Record<string, string>;
    abstract setParam(id: number, param: Pod): void;
    get started(): boolean;
    get realtime(): boolean;
    get prioritised(): Promise<unknown> | undefined;
    get status(): {
        xruns: number;
        servedDemands: number;
    };
    get clock(): GraphClock;
    get driverMode(): DriveBy | undefined;
    get driving(): boolean;
    demandCycle(): number;
    nudge(): void;
    runOn(lease: LoopLease): void;
    defer(work: Promise<unknown>): void;
    takeDeferred(): Promise<unknown>[];
    setProcessLatency(latency: ProcessLatency): void;
    setTransport(transport: Transport | undefined): void;
    setIo(area: "clock" | "position", mapping: Mapping | undefined): void;
    setPortParam(port: Port, id: number, param: Pod | null): void;
    addTarget(nodeId: number, target: CycleTarget): void;
    removeTarget(nodeId: number): void;
    commit(): void;
    detach(): void;
    close(): Promise<void>;
    protected get period(): number;
    protected prepareSnapshot?(): Partial<CycleSnapshot>;
    protected addPort(port: Port): void;
    protected removePort(port: Port): void;
    protected replacePorts(direction: Direction, ports: Port[]): void;
    protected relayLatency(): void;
}
type PortDetails = Exclude<PortDeclaration, string>;
declare function defineNode<const Inputs extends PortDeclarations = Record<never, never>, const Outputs extends PortDeclarations = Record<never, never>, const Props extends PropDeclarations = Record<never, never>>(definition: NodeDefinition<Inputs, Outputs, Props>): NodeDefinition<Inputs, Outputs, Props>;
interface DmaBufSupport {
    attach(port: DmaBufPort): DmaBufSession;
}
interface Timeline {
    readonly fd: number;
    signal(point: bigint): void;
    isSignalled(point: bigint): boolean;
    wait(point: bigint, options?: {
        signal?: AbortSignal;
        timeout?: number;
    }): Promise<void>;
    exportSyncFile(point: bigint): number;
    importSyncFile(point: bigint, fd: number): void;
}
interface DmaBufPort {
    direction: Direction;
    changed: () => void;
    failed: (error: Error) => void;
}
interface DmaBufPlane {
    fd: number;
    offset: number;
    stride: number;
}
interface DmaBufAttachment {
    readonly resource: unknown;
    readonly timelines?: {
        acquire: Timeline;
        release: Timeline;
    };
    access(block: number): Uint8Array;
    endAccess(): void;
    idle(): boolean;
    whenIdle(): Promise<void>;
    close(): void;
}
interface DmaBufAllocation extends DmaBufAttachment {
    readonly planes: readonly (DmaBufPlane & {
        size: number;
    })[];
}
interface DmaBufSession {
    readonly capability: Record<string, string>;
    readonly ready: boolean;
    readonly manualSync: boolean;
    setPeers(peers: Record<string, string>[]): void;
    offers(wanted: readonly FormatOffer[]): VideoFormat[];
    agree(info: VideoInfo): {
        planes?: number;
        explicitSync: boolean;
    } | undefined;
    allocate(info: VideoInfo, withTimelines: boolean): DmaBufAllocation;
    import(info: VideoInfo, planes: DmaBufPlane[], timelineFds: number[]): DmaBufAttachment | undefined;
    close(): void;
}
interface Chunk {
    offset: number;
    size: number;
    stride: number;
    flags: number;
}
declare const META_BYTES: {
    Header: number;
    VideoCrop: number;
    VideoDamage: number;
    Cursor: number;
    Busy: number;
    VideoTransform: number;
    SyncTimeline: number;
};
type MetaName = keyof typeof META_BYTES;
declare class FrameBuffer {
    #private;
    readonly layout: BufferLayout;
    private readonly map;
    readonly blocks: BufferLayout["blocks"];
    readonly chunks: DataView;
    attachment?: DmaBufAttachment;
    constructor(layout: BufferLayout, map?: typeof mapView);
    get isDmaBuf(): boolean;
    get busy(): boolean;
    meta(name: MetaName): DataView | undefined;
    chunk(block: number): Chunk;
    setChunk(block: number, chunk: Chunk): void;
    restoreChunks(): readonly Chunk[];
    bytes(block: number): Uint8Array;
    close(): void;
}
interface VideoPlane {
    readonly data: Uint8Array;
    readonly stride: number;
    readonly fd: number;
    readonly offset: number;
}
interface SyncPoint {
    timeline: Timeline;
    point: bigint;
}
interface FenceOptions {
    fence?: number | "manual";
}
interface PlaneSlice {
    block: number;
    offset: number;
    stride: number;
    size: number;
}
declare abstract class Frame {
    #private;
    readonly info: VideoInfo;
    readonly format: PixelFormat | CompressedFormat;
    readonly width: number;
    readonly height: number;
    constructor(info: VideoInfo, buffer: FrameBuffer, slices: PlaneSlice[]);
    get released(): boolean;
    get planes(): readonly VideoPlane[];
    get memory(): "MemPtr" | "MemFd" | "DmaBuf";
    get resource(): unknown;
    abstract readonly sync?: {
        acquire: SyncPoint;
        release: SyncPoint;
    };
    protected get buffer(): FrameBuffer;
    protected finish(done: SyncPoint | undefined, { fence }?: FenceOptions): void;
}
interface Region {
    x: number;
    y: number;
    width: number;
    height: number;
}
declare const HEADER_FLAGS: readonly [
    "discont",
    "corrupted",
    "marker",
    "header",
    "gap",
    "deltaUnit"
];
declare const TRANSFORMS: readonly [
    "none",
    "90",
    "180",
    "270",
    "flipped",
    "flipped-90",
    "flipped-180",
    "flipped-270"
];
interface FrameHeader {
    pts: bigint;
    dtsOffset: bigint;
    sequence: number;
    flags: (typeof HEADER_FLAGS)[number][];
}
interface CursorBitmap {
    format: PixelFormat;
    width: number;
    height: number;
    stride: number;
    data: Uint8Array;
}
interface Cursor {
    id?: number;
    x: number;
    y: number;
    hotspot?: {
        x: number;
        y: number;
    };
    bitmap?: CursorBitmap;
}
type Transform = (typeof TRANSFORMS)[number];
interface FrameMetas {
    header?: Partial<FrameHeader>;
    crop?: Region;
    damage?: Region[];
    cursor?: Cursor;
    transform?: Transform;
}
interface FrameLoan {
    nanoseconds: number;
    intact(): boolean;
    returned(): void;
}
declare class CapturedFrame extends Frame {
    #private;
    droppedFrames: number;
    readonly sync: Frame["sync"];
    constructor(info: VideoInfo, buffer: FrameBuffer, loan: FrameLoan);
    get timestamp(): number;
    get intact(): boolean;
    get retained(): boolean;
    get header(): FrameHeader | undefined;
    get crop(): Region | undefined;
    get damage(): Region[] | undefined;
    get cursor(): Cursor | undefined;
    get transform(): Transform | undefined;
    toRgba(into?: Uint8ClampedArray): Uint8ClampedArray;
    retain(): this;
    release(options?: FenceOptions): void;
    [Symbol.dispose](): void;
}
interface SendOptions extends FrameMetas, FenceOptions {
    size?: number;
}
declare class OutputFrame extends Frame {
    readonly sync: Frame["sync"];
    constructor(info: VideoInfo, buffer: FrameBuffer, point: bigint);
    seal(sequence: number, options: SendOptions): void;
    abandon(): void;
}
interface LoadOptions {
    args?: PluginArgs;
    preload?: URL | string;
}
interface PortState {
    slot: number;
    direction: Direction;
    name: string;
    details: PortDetails;
}
interface StartClock {
    rate: number;
    quantum: number;
    driving: boolean;
}
type Command = {
    type: "state";
    state: NodeState;
    clock?: StartClock;
} | {
    type: "props";
    changes: Record<string, PropValue>;
} | {
    type: "param";
    name: OwnParamName;
    value: Param<OwnParamName>;
} | {
    type: "format";
    slot: number;
    format: VideoInfo | PcmInfo | undefined;
} | {
    type: "buffers";
    slot: number;
    generation: number;
    info?: VideoInfo;
    layouts: BufferLayout[];
} | {
    type: "allocate";
    slot: number;
    info: VideoInfo;
    count: number;
    memory: OwnBuffer["memory"][];
} | {
    type: "midiWire";
    protocol: MidiProtocol | undefined;
} | {
    type: "message";
    data: unknown;
} | {
    type: "ping" | "destroy";
};
interface ErrorReport {
    error: Error;
    code?: string;
}
type Report = ({
    type: "ready";
    bringsBuffers: boolean;
} & Pick<NodeDefinition, "name" | "description" | "driver">) | {
    type: "port";
    port: PortState;
} | {
    type: "portRemoved";
    slot: number;
} | {
    type: "props";
    declared: PropDeclarations;
    values: Record<string, PropValue>;
} | {
    type: "nodeProps";
    props: Record<string, string>;
} | {
    type: "param";
    name: OwnParamName;
    values: readonly Param<OwnParamName>[];
} | {
    type: "latency";
    latency: ProcessLatency;
} | {
    type: "message";
    data: unknown;
} | ({
    type: "error" | "failed";
} & ErrorReport) | {
    type: "answer";
    id: number;
    result?: unknown;
    failure?: ErrorReport;
};
declare class PluginState {
    name: string;
    description?: string;
    driver?: NodeDefinition["driver"];
    bringsBuffers: boolean;
    readonly ports: Map<number, PortState>;
    declared: PropDeclarations;
    values: Record<string, PropValue>;
    nodeProps: Record<string, string>;
    readonly params: Map<OwnParamName, readonly Param<OwnParamName>[]>;
    latency: ProcessLatency;
    get pcmPort(): PortState | undefined;
    apply(report: Report): void;
}
interface PluginWorkerEvents {
    report: [
        report: Report
    ];
    failed: [
        error: Error
    ];
}
declare class PluginWorker extends EventEmitter<PluginWorkerEvents> {
    #private;
    readonly module: string;
    readonly options: LoadOptions & {
        stream?: boolean;
    };
    readonly loop: WorkerLoop;
    readonly state: PluginState;
    readonly loaded: Promise<void>;
    constructor(module: string, options: LoadOptions & {
        stream?: boolean;
    });
    set running(running: boolean);
    tell(command: Command, id?: number): boolean;
    ask<Result = void>(command: Command): Promise<Result>;
    release(): void;
    close(): Promise<void>;
}
interface PluginCarrier extends RealtimeNode {
    readonly plugin: HostedPlugin;
    prepareFor(state: PluginState): Processor;
    syncPorts(fresh: boolean): void;
    publishProps(): void;
    attend(): void;
}
declare class HostedPlugin {
    #private;
    private readonly node;
    private readonly driver;
    onError?: (error: Error) => void;
    onMessage?: (data: unknown) => void;
    constructor(node: PluginCarrier, worker: PluginWorker, driver: DriverMode | undefined);
    get state(): PluginState;
    start(): void;
    tell(command: Command): boolean;
    ask<Result = void>(command: Command): Promise<Result>;
    setMidiWire(protocol: MidiProtocol | undefined): void;
    setProps(changes: Record<string, PropValue>): void;
    setParam(id: number, param: Pod): void;
    reload(limit: (loaded: Promise<void>) => Promise<void>): Promise<void>;
    close(): Promise<void>;
}
interface NodeReport {
    name: string;
    description?: string;
    driver?: NodeDefinition["driver"];
    ports: {
        direction: Direction;
        name: string;
        kind: PortDetails["kind"];
        formats: Param<"EnumFormat">[];
    }[];
    props: PropDeclarations;
    nodeProps: Record<string, string>;
    params: {
        PropInfo: Param<"PropInfo">[];
        Props: Param<"Props">[];
    } & Record<string, readonly object[]>;
}
declare function loadPlugin(plugin: URL | string, options: LoadOptions & {
    stream?: boolean;
}): PluginWorker;
declare function nodeFor(worker: PluginWorker, driver?: DriverMode): PluginCarrier;
declare function inspectNode(plugin: URL | string, options?: LoadOptions): Promise<NodeReport>;
export { type PortKind as $, type AddedPort as A, type BooleanProp as B, CapturedFrame as C, type DeviceDefinition as D, type NodeHost as E, type FenceOptions as F, type NodeInstance as G, type NodeReport as H, type InputData as I, type NumberChoice as J, type NumberProp as K, type LoadOptions as L, type MonitorDefinition as M, type NodeDefinition as N, type OutputData as O, type PixelFormat as P, OutputFrame as Q, type OwnBuffer as R, type OwnParamName as S, type PcmData as T, type PcmFormatChoice as U, type VideoInfo as V, type PcmPortDeclaration as W, type PluginClock as X, type PluginFrame as Y, type PluginMidiEvent as Z, type PortDeclaration as _, type PortDeclarations as a, type ProcessContext as a0, type PropDeclaration as a1, type PropDetails as a2, type PropValues as a3, type RealtimeOutcome as a4, type Region as a5, type SendOptions as a6, type StringProp as a7, type SyncPoint as a8, type Timeline as a9, MidiTranslator as aA, PIXEL_FORMATS as aB, SYSEX_END as aC, combineLatencies as aD, isPixelFormat as aE, latencyFromParam as aF, latencyToParam as aG, loadPlugin as aH, nodeFor as aI, packetWords as aJ, toOffers as aK, type Transform as aa, type VideoFormatChoice as ab, type VideoInputData as ac, type VideoOutputData as ad, type VideoPlane as ae, type VideoPortDeclaration as af, defineNode as ag, inspectNode as ah, probeRealtime as ai, RealtimeNode as aj, ParamSet as ak, type PluginCarrier as al, HostedPlugin as am, PluginWorker as an, PluginState as ao, FrameBuffer as ap, type BufferLayout as aq, Port as ar, type DmaBufSession as as, type FormatOffer as at, CONTROL_TYPE_OF as au, type DmaBufAllocation as av, type DmaBufAttachment as aw, type DmaBufPlane as ax, type DmaBufPort as ay, MAX_SYSEX_BYTES as az, type PluginTransport as b, type PcmInfo as c, type PluginArgs as d, type PropValue as e, type PropDeclarations as f, type AudioPortDeclaration as g, type ChildNode as h, type ChildOptions as i, type CompressedFormat as j, type ControlHost as k, type Cursor as l, type CursorBitmap as m, type DeviceHost as n, type DeviceInstance as o, type DmaBufSupport as p, type DriverMode as q, Frame as r, type FrameHeader as s, type FrameMetas as t, type MidiInputData as u, type MidiOutputData as v, type MidiPortDeclaration as w, type MidiProtocol as x, type MonitorHost as y, type MonitorInstance as z };
