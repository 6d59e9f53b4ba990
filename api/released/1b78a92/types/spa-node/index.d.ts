import { Direction } from "../spa-pod/index.js";
export { PipeWireError } from "../spa-pod/index.js";
export { FdEvents, SampleEncoding } from "../native-core/index.js";
import { D as DeviceDefinition, M as MonitorDefinition, P as PixelFormat, V as VideoInfo, a as PortDeclarations, b as PluginTransport, c as PcmInfo, N as NodeDefinition, d as PluginArgs, e as PropValue, f as PropDeclarations } from "./load-Cebm8lql.js";
export { A as AddedPort, g as AudioPortDeclaration, B as BooleanProp, C as CapturedFrame, h as ChildNode, i as ChildOptions, j as CompressedFormat, k as ControlHost, l as Cursor, m as CursorBitmap, n as DeviceHost, o as DeviceInstance, p as DmaBufSupport, q as DriverMode, F as FenceOptions, r as Frame, s as FrameHeader, t as FrameMetas, I as InputData, L as LoadOptions, u as MidiInputData, v as MidiOutputData, w as MidiPortDeclaration, x as MidiProtocol, y as MonitorHost, z as MonitorInstance, E as NodeHost, G as NodeInstance, H as NodeReport, J as NumberChoice, K as NumberProp, O as OutputData, Q as OutputFrame, R as OwnBuffer, S as OwnParamName, T as PcmData, U as PcmFormatChoice, W as PcmPortDeclaration, X as PluginClock, Y as PluginFrame, Z as PluginMidiEvent, _ as PortDeclaration, $ as PortKind, a0 as ProcessContext, a1 as PropDeclaration, a2 as PropDetails, a3 as PropValues, a4 as RealtimeOutcome, a5 as Region, a6 as SendOptions, a7 as StringProp, a8 as SyncPoint, a9 as Timeline, aa as Transform, ab as VideoFormatChoice, ac as VideoInputData, ad as VideoOutputData, ae as VideoPlane, af as VideoPortDeclaration, ag as defineNode, ah as inspectNode, ai as probeRealtime } from "./load-Cebm8lql.js";
import "node:events";
import "../native-core/internal.js";
declare function defineDevice(definition: DeviceDefinition): DeviceDefinition;
declare function defineMonitor(definition: MonitorDefinition): MonitorDefinition;
interface PlaneLayout {
    offset: number;
    stride: number;
    rowBytes: number;
    rows: number;
}
declare function planeLayout(format: PixelFormat, width: number, height: number, strideAlignment?: number): {
    planes: PlaneLayout[];
    size: number;
};
interface PluginFactory {
    name: string;
    package: string;
    url: URL;
}
interface FactorySearch {
    from?: URL | string | readonly (URL | string)[];
}
declare function listFactories(search?: FactorySearch): PluginFactory[];
declare function resolvePlugin(specifier: URL | string, search?: FactorySearch): URL;
interface OfflineMidiEvent {
    frame: number;
    data: readonly number[];
}
interface OfflinePicture extends Pick<VideoInfo, "format" | "width" | "height"> {
    data: Uint8Array;
}
interface OfflineOptions {
    args?: PluginArgs;
    rate?: number;
    quantum?: number;
}
type OfflineData<Port> = {
    audio: Float32Array;
    midi: OfflineMidiEvent[];
    video: (OfflinePicture | undefined)[];
    pcm: Uint8Array;
}[(Port extends {
    kind: infer Kind;
} ? Kind : Port) & ("audio" | "midi" | "video" | "pcm")];
type OfflinePorts<Ports> = {
    [Name in keyof Ports]: OfflineData<Ports[Name]>;
} & Record<string, unknown>;
declare class OfflineNode<Inputs = PortDeclarations, Outputs = PortDeclarations> {
    #private;
    readonly messages: unknown[];
    readonly errors: Error[];
    readonly transport: {
        -readonly [Key in keyof PluginTransport]: PluginTransport[Key];
    };
    pcm?: PcmInfo;
    constructor(definition: NodeDefinition, { args, rate, quantum }: OfflineOptions);
    get ports(): Record<Direction, string[]>;
    getProps(): Record<string, PropValue>;
    setProps(changes: Record<string, PropValue>): void;
    postMessage(data: unknown): void;
    run(inputs?: Partial<OfflinePorts<Inputs>>, frames?: number): OfflinePorts<Outputs>;
    pause(): void;
    close(): void;
    [Symbol.dispose](): void;
    create(): Promise<this>;
}
declare function createOfflineNode<Inputs extends PortDeclarations, Outputs extends PortDeclarations, Props extends PropDeclarations>(definition: NodeDefinition<Inputs, Outputs, Props>, options?: OfflineOptions): Promise<OfflineNode<Inputs, Outputs>>;
export { DeviceDefinition, type FactorySearch, MonitorDefinition, NodeDefinition, type OfflineData, type OfflineMidiEvent, OfflineNode, type OfflineOptions, type OfflinePicture, type OfflinePorts, PcmInfo, PixelFormat, type PlaneLayout, PluginArgs, type PluginFactory, PluginTransport, PortDeclarations, PropDeclarations, PropValue, VideoInfo, createOfflineNode, defineDevice, defineMonitor, listFactories, planeLayout, resolvePlugin };
