import { CycleSnapshot, ConverterOptions, SampleEncoding, Processor, AdapterTiming, StreamRing, MidiQueue, FramePool, CyclePort, FrameRelay } from "../native-core/internal.js";
import { Direction, Param, ChannelPosition, Pod, Format } from "../spa-pod/index.js";
import { aj as RealtimeNode, q as DriverMode, ak as ParamSet, al as PluginCarrier, am as HostedPlugin, an as PluginWorker, ao as PluginState, V as VideoInfo, ap as FrameBuffer, aq as BufferLayout, ar as Port, as as DmaBufSession, at as FormatOffer, p as DmaBufSupport, C as CapturedFrame, Q as OutputFrame, a6 as SendOptions, d as PluginArgs, k as ControlHost, D as DeviceDefinition, M as MonitorDefinition, o as DeviceInstance, i as ChildOptions, e as PropValue, z as MonitorInstance } from "./load-Cebm8lql.js";
export { au as CONTROL_TYPE_OF, av as DmaBufAllocation, aw as DmaBufAttachment, ax as DmaBufPlane, ay as DmaBufPort, az as MAX_SYSEX_BYTES, x as MidiProtocol, aA as MidiTranslator, aB as PIXEL_FORMATS, aC as SYSEX_END, aD as combineLatencies, aE as isPixelFormat, aF as latencyFromParam, aG as latencyToParam, aH as loadPlugin, aI as nodeFor, aJ as packetWords, aK as toOffers } from "./load-Cebm8lql.js";
import "../native-core/index.js";
import "node:events";
declare abstract class StreamNode extends RealtimeNode {
    readonly side: Direction;
    flowing: boolean;
    paused: boolean;
    protected flowsUnlinked: boolean;
    constructor(side: Direction);
    get fullyLinked(): boolean;
    get deviceDelay(): number;
    detach(): void;
    protected abstract flow(): Partial<CycleSnapshot>;
    protected prepareSnapshot(): Partial<CycleSnapshot>;
}
declare class Volume {
    private positions;
    static readonly infos: Param<"PropInfo">[];
    master: number;
    muted: boolean;
    channels: number[];
    constructor(positions: readonly ChannelPosition[]);
    setPositions(positions: readonly ChannelPosition[]): void;
    get gains(): number[];
    get props(): Param<"Props">;
    update({ volume, mute, channelVolumes }: Param<"Props">): void;
}
interface AdapterOptions extends Pick<ConverterOptions, "quality" | "dither" | "adjustable"> {
    direction: "playback" | "capture";
    format: SampleEncoding;
    rate: number;
    positions: readonly ChannelPosition[];
    driver?: DriverMode;
}
declare const frameBytesOf: ({ format, positions }: AdapterOptions) => number;
declare abstract class AudioAdapter extends StreamNode {
    #private;
    options: AdapterOptions;
    protected processor: Processor;
    readonly params: ParamSet;
    readonly volume: Volume;
    isDevice: boolean;
    constructor(options: AdapterOptions, processor: Processor);
    get timing(): AdapterTiming;
    get speed(): number;
    set speed(speed: number);
    setParam(id: number, param: Pod): void;
    setProps(props: Param<"Props">): void;
    configurePorts(positions: readonly ChannelPosition[], monitor?: boolean, rate?: number): void;
    detach(): void;
    protected chooseFormat?(ports: readonly ChannelPosition[], rate: number | undefined): void;
    protected currentProps(): Param<"Props">;
    protected flow(): Partial<CycleSnapshot>;
    readonly attend: () => void;
    protected dropConversion(): void;
}
declare function defaultPositions(channels: number): ChannelPosition[];
declare class RingAdapter extends AudioAdapter {
    readonly ring: StreamRing;
    constructor(options: AdapterOptions, ring: StreamRing);
    close(): Promise<void>;
}
declare class TimerNode extends RealtimeNode {
    readonly params: ParamSet;
    constructor();
    setParam(): void;
}
declare class MidiNode extends StreamNode {
    readonly params: ParamSet;
    readonly queue: MidiQueue;
    constructor(direction: Direction, driver?: DriverMode);
    setParam(): void;
    close(): Promise<void>;
    protected flow(): object;
}
declare class ScriptAdapter extends AudioAdapter implements PluginCarrier {
    readonly plugin: HostedPlugin;
    constructor(options: AdapterOptions, worker: PluginWorker);
    setParam(id: number, param: Pod): void;
    prepareFor(_state: PluginState): Processor;
    syncPorts(_fresh: boolean): void;
    publishProps(): void;
    close(): Promise<void>;
    protected currentProps(): Param<"Props">;
}
type ServiceAnswer = "granted" | "refused" | "absent";
declare function requestRealtime(threadId: number): Promise<ServiceAnswer>;
declare class BufferSet {
    #private;
    readonly info: VideoInfo;
    readonly buffers: FrameBuffer[];
    readonly pool: FramePool;
    readonly generation: number;
    readonly guarded: boolean;
    constructor(info: VideoInfo, layouts: readonly BufferLayout[]);
    retain(): void;
    release(): void;
}
interface BufferParams {
    buffers: Param<"Buffers">[];
    metas: Param<"Meta">[];
}
interface VideoPortOptions {
    offers: FormatOffer[];
    buffers: number;
    allocates: boolean;
    dmaBuf?: DmaBufSupport;
}
interface VideoPortOwner {
    changed(): void;
    failed: (error: Error) => void;
    retiring?(set: BufferSet): void;
}
declare class VideoPort extends Port {
    #private;
    readonly kind: number;
    readonly dmaBuf?: DmaBufSession;
    info?: VideoInfo;
    consumerLeft: boolean;
    constructor(direction: Direction, id: number, props: Record<string, string>, options: VideoPortOptions, owner: VideoPortOwner);
    get framePeriod(): number;
    get bufferSet(): BufferSet | undefined;
    renegotiate(offers?: FormatOffer[]): void;
    setParam(id: number, param: Pod | null): boolean;
    useBuffers(mix: number, layouts: readonly BufferLayout[]): void;
    allocateBuffers(layouts: readonly BufferLayout[]): ReturnType<NonNullable<Port["allocateBuffers"]>>;
    setIo(...[mix, mapping, async]: Parameters<Port["setIo"]>): void;
    snapshot(): CyclePort;
    release(): void;
    protected hasBuffers(mix: number): boolean;
    protected dropBuffers(): void;
    protected adoptFormat(format: Format): void;
    protected bufferParams(info: VideoInfo): BufferParams | undefined;
}
declare abstract class VideoNode extends StreamNode {
    readonly params: ParamSet;
    readonly port: VideoPort;
    protected readonly relay: FrameRelay;
    constructor(direction: Direction, options: VideoPortOptions, driver: DriverMode | undefined);
    setParam(): void;
    close(): Promise<void>;
    protected abstract retiring(set: BufferSet): void;
    protected attend(): void;
    protected get period(): number;
    protected flow(): Partial<CycleSnapshot>;
}
declare class FrameReceiver extends VideoNode {
    #private;
    constructor(options: VideoPortOptions, driver: DriverMode | undefined);
    get hasFrame(): boolean;
    take(): CapturedFrame | undefined;
    releaseAll(): void;
    close(): Promise<void>;
    protected retiring(set: BufferSet): void;
    protected attend(): void;
}
declare class FrameSender extends VideoNode {
    #private;
    constructor(options: VideoPortOptions, driver: DriverMode | undefined);
    get draining(): boolean;
    dequeue(): OutputFrame | undefined;
    queue(frame: OutputFrame, options: SendOptions): boolean;
    discard(frame: OutputFrame): void;
    drain(): void;
    close(): Promise<void>;
    protected retiring(): void;
}
interface RunningChild {
    on(event: "error", listener: (error: Error) => void): unknown;
    close(): Promise<void>;
}
interface ControlOwner {
    error(error: Error): void;
    failed(error: Error): void;
}
declare abstract class ControlPlugin<Instance extends {
    destroy?(): void;
}> {
    #private;
    readonly name: string;
    private readonly args;
    private readonly owner;
    protected instance?: Instance;
    constructor(name: string, args: PluginArgs, owner: ControlOwner);
    protected get closed(): boolean;
    create(): Promise<void>;
    startChildren(): Promise<void>;
    stopChildren(): void;
    close(): Promise<void>;
    protected abstract instantiate(host: ControlHost): Instance | Promise<Instance>;
    protected readonly report: (error: unknown) => void;
    protected addChild(launch: (signal: AbortSignal) => Promise<RunningChild>): () => Promise<void>;
}
type DeviceParamName = "EnumProfile" | "Profile" | "EnumRoute" | "Route";
declare class DeviceParams {
    #private;
    get infos(): {
        id: number;
        flags: number;
    }[];
    set(changes: {
        [Name in DeviceParamName]?: readonly Param<Name>[];
    }): boolean;
    touch(...names: DeviceParamName[]): void;
    enumerate(id: number, start: number, count: number, filter: Pod | null): {
        index: number;
        param: Pod;
    }[];
}
interface Definitions {
    device: DeviceDefinition;
    monitor: MonitorDefinition;
}
interface LoadedPlugin<Definition> {
    definition: Definition;
    resolve(child: URL | string): URL;
}
declare function loadDefinition<Type extends keyof Definitions>(type: Type, plugin: URL | string | Definitions[Type], preload?: URL | string): Promise<LoadedPlugin<Definitions[Type]>>;
interface RunningNode extends RunningChild {
    readonly closed: boolean;
    setProps(changes: Record<string, PropValue>): Promise<void>;
    postMessage(data: unknown): void;
}
interface DeviceOwner extends ControlOwner {
    startNode(plugin: URL, options: ChildOptions, signal: AbortSignal): Promise<RunningNode>;
    propsChanged(changes: NonNullable<ChildOptions["props"]>): void;
    paramsChanged(): void;
}
declare class HostedDevice extends ControlPlugin<DeviceInstance> {
    #private;
    readonly params: DeviceParams;
    constructor(plugin: LoadedPlugin<DeviceDefinition>, args: PluginArgs, owner: DeviceOwner);
    setParam(id: number, param: Pod): void;
    startChildren(): Promise<void>;
    protected instantiate(host: ControlHost): DeviceInstance | Promise<DeviceInstance>;
}
interface MonitorOwner extends ControlOwner {
    startDevice(plugin: URL, options: ChildOptions, signal: AbortSignal): Promise<RunningChild>;
}
declare class HostedMonitor extends ControlPlugin<MonitorInstance> {
    #private;
    constructor(plugin: LoadedPlugin<MonitorDefinition>, args: PluginArgs, owner: MonitorOwner);
    protected instantiate(host: ControlHost): MonitorInstance | Promise<MonitorInstance>;
}
export { type AdapterOptions, AudioAdapter, BufferLayout, type ControlOwner, DmaBufSession, DriverMode, FormatOffer, FrameReceiver, FrameSender, HostedDevice, HostedMonitor, HostedPlugin, MidiNode, PluginCarrier, PluginWorker, Port, RealtimeNode, RingAdapter, ScriptAdapter, StreamNode, TimerNode, VideoNode, type VideoPortOptions, defaultPositions, frameBytesOf, loadDefinition, requestRealtime };
