declare const kind: unique symbol;
interface Handle<Kind extends string> {
    readonly [kind]: Kind;
}
type Mapping = Handle<"mapping">;
type EventFd = Handle<"eventfd">;
interface MappedView {
    readonly bytes: Uint8Array;
    release(): void;
}
declare function createMemfd(name: string, size: number): number;
declare function createEventFd(): number;
declare function signalEventFd(fd: number): void;
declare function clearEventFd(fd: number): void;
declare function holdEventFd(fd: number): EventFd;
declare function mapMemory(fd: number, offset: number, size: number): Mapping;
declare function mapView(fd: number, offset: number, size: number): MappedView;
declare function readMapping(mapping: Mapping, offset: number, size: number): DataView;
declare function releaseHandle(handle: Handle<string>): void;
type AlsaPcm = Handle<"pcm">;
type AlsaMixer = Handle<"mixer">;
type AlsaSequencer = Handle<"sequencer">;
interface AlsaCard {
    index: number;
    id: string;
    name: string;
    pcms: {
        device: number;
        capture: boolean;
        name: string;
    }[];
}
interface AlsaVolume {
    decibels: boolean;
    min: number;
    max: number;
    hasSwitch: boolean;
    channels: {
        channel: number;
        level: number;
        on: boolean;
    }[];
}
interface AlsaSequencerPort {
    address: number;
    client: string;
    name: string;
    readable: boolean;
    writable: boolean;
}
interface AlsaCalls {
    openPcm(name: string, capture: boolean): AlsaPcm;
    pcmLimits(pcm: AlsaPcm, format: string, channels: number, rate: number): {
        minChannels: number;
        maxChannels: number;
        minRate: number;
        maxRate: number;
    } | undefined;
    configurePcm(pcm: AlsaPcm, format: string, channels: number, rate: number, period: number, buffer: number): {
        period: number;
        buffer: number;
    };
    preparePcm(pcm: AlsaPcm): number;
    startPcm(pcm: AlsaPcm): number;
    stopPcm(pcm: AlsaPcm): number;
    pcmAvailable(pcm: AlsaPcm): number;
    skipPcm(pcm: AlsaPcm, frames: number): number;
    transferPcm(pcm: AlsaPcm, bytes: Uint8Array, frames: number): number;
    fillSilence(pcm: AlsaPcm, bytes: Uint8Array, frames: number): void;
    describeCard(name: string): AlsaCard;
    openMixer(name: string): AlsaMixer;
    mixerFd(mixer: AlsaMixer): number;
    updateMixer(mixer: AlsaMixer): void;
    readVolume(mixer: AlsaMixer, element: string, capture: boolean): AlsaVolume | undefined;
    writeLevel(mixer: AlsaMixer, element: string, capture: boolean, channel: number, level: number, decibels: boolean): void;
    writeSwitch(mixer: AlsaMixer, element: string, capture: boolean, on: boolean): void;
    openSequencer(clientName: string): AlsaSequencer;
    sequencerFd(sequencer: AlsaSequencer): number;
    sequencerPorts(sequencer: AlsaSequencer): AlsaSequencerPort[];
    subscribe(sequencer: AlsaSequencer, address: number, reading: boolean): number;
    unsubscribe(sequencer: AlsaSequencer, address: number, reading: boolean): number;
    receiveMidi(sequencer: AlsaSequencer, bytes: Uint8Array): number;
    sendMidi(sequencer: AlsaSequencer, address: number, bytes: Uint8Array, size: number): number;
}
declare function loadAlsa(library: string): AlsaCalls;
declare const ENCODING_BYTES: {
    U8: number;
    S8: number;
    S16: number;
    S24: number;
    S24_32: number;
    S32: number;
    F32: number;
    F64: number;
    S16BE: number;
    S24BE: number;
    S24_32BE: number;
    S32BE: number;
    F32BE: number;
    F64BE: number;
    ULAW: number;
    ALAW: number;
};
type SampleEncoding = keyof typeof ENCODING_BYTES;
declare const DITHERS: readonly [
    "none",
    "rectangular",
    "triangular",
    "shaped"
];
type Dither = (typeof DITHERS)[number];
declare const DEFAULT_QUALITY = 4;
type Converter = Handle<"converter">;
interface ConverterOptions {
    direction: "playback" | "capture";
    format: SampleEncoding;
    streamChannels: number;
    streamRate: number;
    graphChannels: number;
    graphRate: number;
    matrix?: readonly number[];
    dither?: Dither;
    quality?: number;
    adjustable?: boolean;
    instructionSet?: string;
}
declare function instructionSets(): string[];
declare function createConverter(options: ConverterOptions): Converter;
declare function convert(converter: Converter, input: ArrayBufferView, frames?: number): ArrayBuffer;
declare function setConverterSpeed(converter: Converter, speed: number): void;
declare function setConverterGains(converter: Converter, gains: readonly number[], ramp: boolean): void;
declare function converterInputNeeded(converter: Converter, frames: number): number;
interface FdEvents {
    readable?: boolean;
    writable?: boolean;
    priority?: boolean;
}
interface FdWatch {
    close(): void;
    ref(): void;
    unref(): void;
}
declare function watchFd(fd: number, events: FdEvents, callback: () => void): FdWatch;
declare function isFdReady(fd: number, events: FdEvents): boolean;
declare function createTimerFd(): number;
declare function setTimerFd(fd: number, time: Float64Array): void;
interface Socket {
    send(bytes: Uint8Array, fds: readonly number[]): number;
    receive(into: Uint8Array, fds: number[]): number;
    awaitWritable(enabled: boolean): void;
    close(): void;
}
interface AcceptedPeer {
    fd: number;
    pid: number;
    uid: number;
    gid: number;
}
declare function connectUnix(path: string): number;
declare function listenUnix(path: string, mode: number): number;
declare function acceptUnix(fd: number): AcceptedPeer | undefined;
declare function tryLockFile(fd: number): boolean;
declare function createSocketPair(): [
    number,
    number
];
declare function openSocket(fd: number, onReady: () => void): Socket;
declare function duplicateFd(fd: number): number;
declare function closeFd(fd: number): void;
interface V4l2Identity {
    driver: string;
    card: string;
    bus: string;
    captures: boolean;
    multiplanar: boolean;
}
interface V4l2Span {
    min: number;
    max: number;
    step: number;
}
interface V4l2Format {
    fourcc: number;
    width: number;
    height: number;
    splitsFields: boolean;
    strides: number[];
}
interface V4l2Control {
    id: number;
    label: string;
    kind: "integer" | "boolean" | "menu" | "integerMenu" | "other";
    min: number;
    max: number;
    initial: number;
    readOnly: boolean;
}
interface V4l2Calls {
    identify(fd: number): V4l2Identity;
    fourccAt(fd: number, multiplanar: boolean, index: number): number | undefined;
    sizesAt(fd: number, fourcc: number, index: number): Record<"width" | "height", V4l2Span> | undefined;
    ratesAt(fd: number, fourcc: number, width: number, height: number, index: number): Record<"min" | "max", {
        num: number;
        denom: number;
    }> | undefined;
    tryFormat(fd: number, multiplanar: boolean, fourcc: number, width: number, height: number): V4l2Format;
    setFormat: V4l2Calls["tryFormat"];
    setRate(fd: number, multiplanar: boolean, num: number, denom: number): void;
    requestBuffers(fd: number, multiplanar: boolean, count: number): number;
    blocksOf(fd: number, multiplanar: boolean, index: number): {
        mapOffset: number;
        size: number;
        start: number;
    }[];
    exportBlock(fd: number, multiplanar: boolean, index: number, block: number): number | undefined;
    enqueue(fd: number, multiplanar: boolean, index: number): void;
    dequeue(fd: number, multiplanar: boolean, details: Float64Array): number;
    setStreaming(fd: number, multiplanar: boolean, on: boolean): void;
    copyRows(target: Uint8Array, targetStride: number, source: Uint8Array, start: number, sourceStride: number, rowBytes: number, rows: number): void;
    controlAfter(fd: number, id: number): V4l2Control | undefined;
    menuItem(fd: number, id: number, index: number, integerMenu: boolean): string | undefined;
    readControl(fd: number, id: number): number;
    writeControl(fd: number, id: number, value: number): void;
    followControl(fd: number, id: number): void;
    nextChange(fd: number): {
        id: number;
        rangeChanged: boolean;
    } | undefined;
}
declare function v4l2Calls(): V4l2Calls;
export { tryLockFile as $, type AcceptedPeer as A, createMemfd as B, type Converter as C, DEFAULT_QUALITY as D, type EventFd as E, type FdEvents as F, createSocketPair as G, type Handle as H, createTimerFd as I, duplicateFd as J, holdEventFd as K, instructionSets as L, type Mapping as M, isFdReady as N, listenUnix as O, loadAlsa as P, mapMemory as Q, mapView as R, type SampleEncoding as S, openSocket as T, readMapping as U, type V4l2Calls as V, releaseHandle as W, setConverterGains as X, setConverterSpeed as Y, setTimerFd as Z, signalEventFd as _, type AlsaCalls as a, v4l2Calls as a0, watchFd as a1, type AlsaCard as b, type AlsaMixer as c, type AlsaPcm as d, type AlsaSequencer as e, type AlsaSequencerPort as f, type AlsaVolume as g, type ConverterOptions as h, DITHERS as i, type Dither as j, ENCODING_BYTES as k, type FdWatch as l, type MappedView as m, type Socket as n, type V4l2Control as o, type V4l2Format as p, type V4l2Identity as q, type V4l2Span as r, acceptUnix as s, clearEventFd as t, closeFd as u, connectUnix as v, convert as w, converterInputNeeded as x, createConverter as y, createEventFd as z };
