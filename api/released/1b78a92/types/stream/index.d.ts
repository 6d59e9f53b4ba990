export { Dither } from "../native-core/index.js";
import { PropValue, LoadOptions, PluginArgs, DeviceDefinition, MonitorDefinition, VideoInfo, VideoFormatChoice, DmaBufSupport, CapturedFrame, OutputFrame, SendOptions } from "../spa-node/index.js";
export { CapturedFrame, DriverMode, MidiProtocol, OutputFrame, PixelFormat, SendOptions, VideoFormatChoice, VideoInfo, VideoPlane } from "../spa-node/index.js";
import { ChannelPosition } from "../spa-pod/index.js";
export { ChannelPosition, PipeWireError } from "../spa-pod/index.js";
import { Emitter } from "../client/internal.js";
import { WaitOptions, PropsInit, Core } from "../client/index.js";
import { DriverMode, MidiProtocol } from "../spa-node/internal.js";
import { Readable, Writable } from "node:stream";
import { Dither } from "../native-core/internal.js";
interface LocalNodeEvents {
    error: [
        error: Error
    ];
    close: [
    ];
    xrun: [
        count: number
    ];
    demand: [
    ];
    disconnect: [
        error: Error
    ];
    reconnect: [
    ];
}
declare abstract class LocalNode<Events extends LocalNodeEvents & Record<keyof Events, unknown[]>> extends Emitter<Events> {
    #private;
    get id(): number;
    get closed(): boolean;
    get realtime(): boolean;
    get xruns(): number;
    get latency(): number;
    get driving(): boolean;
    trigger(): Promise<boolean>;
    close(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
interface NodeOptions extends WaitOptions {
    name?: string;
    description?: string;
    driver?: DriverMode;
    props?: PropsInit;
}
declare abstract class Stream<Events extends LocalNodeEvents & Record<keyof Events, unknown[]>> extends LocalNode<Events> {
    #private;
    get flowing(): boolean;
    get paused(): boolean;
    pause(): Promise<void>;
    resume(): Promise<void>;
}
interface TargetOptions extends NodeOptions {
    target?: string | number;
    autoconnect?: boolean;
}
declare abstract class RoutedStream<Events extends LocalNodeEvents & Record<keyof Events, unknown[]>> extends Stream<Events> {
    #private;
    moveTo(target: string | number | null): Promise<void>;
}
interface AudioStreamEvents extends LocalNodeEvents {
    volume: [
    ];
}
interface StreamTime {
    currentTime: number;
    position: number;
    timestamp: number;
    queued: number;
    delay: number;
}
declare class AudioStream<Events extends AudioStreamEvents & Record<keyof Events, unknown[]> = AudioStreamEvents> extends RoutedStream<Events> {
    #private;
    readonly rate: number;
    readonly channels: number;
    readonly positions: readonly ChannelPosition[];
    get volume(): number;
    get channelVolumes(): number[];
    get muted(): boolean;
    setVolume(volume: number | readonly number[]): Promise<void>;
    setMuted(muted: boolean): Promise<void>;
    get speed(): number;
    setSpeed(speed: number): void;
    getTime(): StreamTime;
}
interface SampleArrays {
    U8: Uint8Array;
    S8: Int8Array;
    S16: Int16Array;
    S24: Uint8Array;
    S24_32: Int32Array;
    S32: Int32Array;
    F32: Float32Array;
    F64: Float64Array;
    S16BE: Uint8Array;
    S24BE: Uint8Array;
    S24_32BE: Uint8Array;
    S32BE: Uint8Array;
    F32BE: Uint8Array;
    F64BE: Uint8Array;
    ULAW: Uint8Array;
    ALAW: Uint8Array;
    U8P: Uint8Array[];
    S8P: Int8Array[];
    S16P: Int16Array[];
    S24P: Uint8Array[];
    S24_32P: Int32Array[];
    S32P: Int32Array[];
    F32P: Float32Array[];
    F64P: Float64Array[];
}
type SampleFormat = keyof SampleArrays;
declare abstract class BufferedStream<Format extends SampleFormat, Events extends AudioStreamEvents & Record<keyof Events, unknown[]>> extends AudioStream<Events> {
    readonly format: Format;
}
interface AudioChunk<Format extends SampleFormat = SampleFormat> {
    samples: SampleArrays[Format];
    frames: number;
    lostFrames: number;
}
interface CaptureEvents extends AudioStreamEvents {
    overrun: [
        count: number
    ];
}
declare class CaptureStream<Format extends SampleFormat = SampleFormat> extends BufferedStream<Format, CaptureEvents> {
    #private;
    get overruns(): number;
    get lostFrames(): number;
    flush(): Promise<void>;
    [Symbol.asyncIterator](): AsyncGenerator<AudioChunk<Format>, void>;
    toNodeStream(): Readable;
    toWebStream(): ReadableStream<Uint8Array>;
}
interface AudioOptions extends TargetOptions {
    rate: number;
    channels: number;
    positions?: readonly ChannelPosition[];
    latency?: number;
    quality?: number;
    volume?: number | readonly number[];
    speed?: number;
}
interface AudioStreamOptions<Format extends SampleFormat = SampleFormat> extends AudioOptions {
    format: Format;
    bufferDuration?: number;
}
interface MonitorOption {
    monitor?: boolean;
}
interface CaptureOptions<Format extends SampleFormat = SampleFormat> extends AudioStreamOptions<Format>, MonitorOption {
    dither?: Dither;
    chunkDuration?: number;
}
type LoopbackEndOptions = Pick<AudioOptions, "target" | "autoconnect" | "name" | "description" | "positions" | "volume" | "props">;
interface LoopbackOptions extends WaitOptions, Pick<AudioOptions, "positions" | "latency"> {
    name?: string;
    channels?: number;
    delay?: number;
    capture?: LoopbackEndOptions & MonitorOption;
    playback?: LoopbackEndOptions;
}
interface LoopbackEvents {
    error: [
        error: Error
    ];
    close: [
    ];
}
declare class Loopback extends Emitter<LoopbackEvents> {
    #private;
    readonly capture: AudioStream;
    readonly playback: AudioStream;
    get closed(): boolean;
    close(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
declare function openLoopback(core: Core, options?: LoopbackOptions): Promise<Loopback>;
interface PlaybackEvents extends AudioStreamEvents {
    underrun: [
        count: number
    ];
}
declare class PlaybackStream<Format extends SampleFormat = SampleFormat> extends BufferedStream<Format, PlaybackEvents> {
    #private;
    get underruns(): number;
    write(samples: SampleArrays[Format] | Uint8Array): Promise<void>;
    drain(): Promise<void>;
    flush(): Promise<void>;
    toNodeStream(): Writable;
    toWebStream(): WritableStream<ArrayBufferView>;
}
interface PluginEvents {
    message: [
        data: unknown
    ];
}
interface RealtimeStreamOptions extends Omit<AudioOptions, "channels">, MonitorOption, LoadOptions {
    process: URL | string;
    channels?: number;
}
declare class RealtimeStream extends AudioStream<AudioStreamEvents & PluginEvents> {
    #private;
    getProps(): Record<string, PropValue>;
    setProps(props: Record<string, PropValue>): Promise<void>;
    postMessage(data: unknown): void;
}
type VirtualDeviceOptions<Options> = Omit<Options, "target" | "autoconnect" | "monitor"> & {
    name: string;
};
declare function openPlayback(core: Core, options: RealtimeStreamOptions): Promise<RealtimeStream>;
declare function openPlayback<Format extends SampleFormat>(core: Core, options: AudioStreamOptions<Format>): Promise<PlaybackStream<Format>>;
declare function openCapture(core: Core, options: RealtimeStreamOptions): Promise<RealtimeStream>;
declare function openCapture<Format extends SampleFormat>(core: Core, options: CaptureOptions<Format>): Promise<CaptureStream<Format>>;
declare function openVirtualSink(core: Core, options: VirtualDeviceOptions<RealtimeStreamOptions>): Promise<RealtimeStream>;
declare function openVirtualSink<Format extends SampleFormat>(core: Core, options: VirtualDeviceOptions<CaptureOptions<Format>>): Promise<CaptureStream<Format>>;
declare function openVirtualSource(core: Core, options: VirtualDeviceOptions<RealtimeStreamOptions>): Promise<RealtimeStream>;
declare function openVirtualSource<Format extends SampleFormat>(core: Core, options: VirtualDeviceOptions<AudioStreamOptions<Format>>): Promise<PlaybackStream<Format>>;
interface ControlOptions extends WaitOptions {
    args?: PluginArgs;
    preload?: URL | string;
}
interface ControlEvents {
    error: [
        error: Error
    ];
    close: [
    ];
}
declare abstract class ExportedControl<Events extends ControlEvents & Record<keyof Events, unknown[]>> extends Emitter<Events> {
    #private;
    get closed(): boolean;
    close(): Promise<void>;
    [Symbol.asyncDispose](): Promise<void>;
}
interface ExportDeviceOptions extends ControlOptions {
    name?: string;
    props?: PropsInit;
}
interface ExportedDeviceEvents extends ControlEvents {
    disconnect: [
        error: Error
    ];
    reconnect: [
    ];
}
declare class ExportedDevice extends ExportedControl<ExportedDeviceEvents> {
    #private;
    get id(): number;
}
declare function exportDevice(core: Core, plugin: URL | string | DeviceDefinition, options?: ExportDeviceOptions): Promise<ExportedDevice>;
declare class ExportedMonitor extends ExportedControl<ControlEvents> {
    #private;
}
declare function exportMonitor(core: Core, plugin: URL | string | MonitorDefinition, options?: ControlOptions): Promise<ExportedMonitor>;
interface ExportNodeOptions extends NodeOptions, LoadOptions {
}
interface ExportedNodeEvents extends LocalNodeEvents, PluginEvents {
}
declare class ExportedNode extends LocalNode<ExportedNodeEvents> {
    #private;
    getProps(): Record<string, PropValue>;
    setProps(props: Record<string, PropValue>): Promise<void>;
    postMessage(data: unknown): void;
    reload(limits?: WaitOptions): Promise<void>;
}
declare function exportNode(core: Core, plugin: URL | string, options?: ExportNodeOptions): Promise<ExportedNode>;
declare class TimerDriver extends LocalNode<LocalNodeEvents> {
    #private;
}
declare function openTimerDriver(core: Core, options?: Omit<NodeOptions, "driver">): Promise<TimerDriver>;
interface MidiMessages {
    midi1: Uint8Array;
    ump: Uint32Array;
}
interface MidiOptions<Protocol extends MidiProtocol = MidiProtocol> extends NodeOptions {
    protocol?: Protocol;
    target?: string | number;
    latency?: number;
}
declare abstract class MidiStream<Protocol extends MidiProtocol, Events extends LocalNodeEvents & Record<keyof Events, unknown[]>> extends Stream<Events> {
    #private;
    readonly protocol: Protocol;
    get currentTime(): number;
}
interface MidiEvent<Protocol extends MidiProtocol = "midi1"> {
    data: MidiMessages[Protocol];
    time: number;
    offset: number;
    lostEvents: number;
}
interface MidiInputEvents extends LocalNodeEvents {
    overrun: [
        count: number
    ];
}
declare class MidiInput<Protocol extends MidiProtocol = "midi1"> extends MidiStream<Protocol, MidiInputEvents> {
    #private;
    get overruns(): number;
    [Symbol.asyncIterator](): AsyncGenerator<MidiEvent<Protocol>, void>;
}
declare function openMidiInput<Protocol extends MidiProtocol = "midi1">(core: Core, options?: MidiOptions<Protocol>): Promise<MidiInput<Protocol>>;
declare class MidiOutput<Protocol extends MidiProtocol = "midi1"> extends MidiStream<Protocol, LocalNodeEvents> {
    #private;
    send(data: MidiMessages[Protocol] | readonly number[], time?: number): Promise<void>;
    drain(): Promise<void>;
    flush(): Promise<void>;
}
declare function openMidiOutput<Protocol extends MidiProtocol = "midi1">(core: Core, options?: MidiOptions<Protocol>): Promise<MidiOutput<Protocol>>;
interface VideoOptions extends TargetOptions, VideoFormatChoice {
    formats?: readonly VideoFormatChoice[];
    buffers?: number;
    dmaBuf?: DmaBufSupport;
}
interface VideoStreamEvents extends LocalNodeEvents {
    format: [
        info: VideoInfo
    ];
}
declare abstract class VideoStream<Events extends VideoStreamEvents & Record<keyof Events, unknown[]>> extends RoutedStream<Events> {
    #private;
    get info(): VideoInfo | undefined;
    setFormat(choice: VideoFormatChoice | readonly VideoFormatChoice[], limits?: WaitOptions): Promise<void>;
}
declare class VideoCapture extends VideoStream<VideoStreamEvents> {
    #private;
    get droppedFrames(): number;
    [Symbol.asyncIterator](): AsyncGenerator<CapturedFrame, void>;
    close(): Promise<void>;
}
declare function openVideoCapture(core: Core, options?: VideoOptions): Promise<VideoCapture>;
interface VideoOutputOptions extends Omit<VideoOptions, "driver"> {
    driver?: DriverMode | "none";
    allocator?: "stream" | "daemon";
}
declare class VideoOutput extends VideoStream<VideoStreamEvents> {
    #private;
    dequeue(): Promise<OutputFrame>;
    tryDequeue(): OutputFrame | undefined;
    queue(frame: OutputFrame, options?: SendOptions): boolean;
    discard(frame: OutputFrame): void;
    drain(): Promise<void>;
}
declare function openVideoOutput(core: Core, options?: VideoOutputOptions): Promise<VideoOutput>;
export { type AudioChunk, type AudioOptions, AudioStream, type AudioStreamEvents, type AudioStreamOptions, BufferedStream, type CaptureEvents, type CaptureOptions, CaptureStream, type ControlEvents, type ControlOptions, type ExportDeviceOptions, type ExportNodeOptions, ExportedControl, ExportedDevice, type ExportedDeviceEvents, ExportedMonitor, ExportedNode, type ExportedNodeEvents, LocalNode, type LocalNodeEvents, Loopback, type LoopbackEndOptions, type LoopbackEvents, type LoopbackOptions, type MidiEvent, MidiInput, type MidiInputEvents, type MidiMessages, type MidiOptions, MidiOutput, MidiStream, type MonitorOption, type NodeOptions, type PlaybackEvents, PlaybackStream, type PluginEvents, RealtimeStream, type RealtimeStreamOptions, RoutedStream, type SampleArrays, type SampleFormat, Stream, type StreamTime, type TargetOptions, TimerDriver, VideoCapture, type VideoOptions, VideoOutput, type VideoOutputOptions, VideoStream, type VideoStreamEvents, type VirtualDeviceOptions, exportDevice, exportMonitor, exportNode, openCapture, openLoopback, openMidiInput, openMidiOutput, openPlayback, openTimerDriver, openVideoCapture, openVideoOutput, openVirtualSink, openVirtualSource };
