import { C as ChoiceKind, P as Pod, a as ChannelPosition, b as PROPERTY_FLAGS, c as PodProperty, O as ObjectPod } from "./internal-Ci26S5LE.js";
export { A as ArrayPod, d as ChoicePod, D as Direction, e as PodControl, f as PodItems, g as PodValueType, h as PodValues, R as RawPod, S as SequencePod, i as StructPod, V as ValuePod } from "./internal-Ci26S5LE.js";
declare class PipeWireError extends Error {
    readonly code: string;
    name: string;
    constructor(code: string, message: string, options?: ErrorOptions);
}
declare class PodError extends PipeWireError {
    name: string;
    constructor(message: string);
}
interface Alternatives {
    kind: ChoiceKind | number;
    items: Pod[];
}
declare function alternativesOf(pod: Pod): Alternatives;
declare function decodePod(bytes: Uint8Array): Pod;
declare function encodePod(pod: Pod): Uint8Array;
declare function encodePodInto(pod: Pod, target: Uint8Array): number;
type SpaJson = null | boolean | number | string | SpaJson[] | {
    [key: string]: SpaJson;
};
declare class SpaJsonError extends PipeWireError {
    readonly line: number;
    readonly column: number;
    name: string;
    constructor(problem: string, line: number, column: number);
}
declare function parseSpaJson(source: string | Uint8Array): SpaJson;
declare function stringifySpaJson(value: SpaJson, { indent }?: {
    indent?: number;
}): string;
declare function comparePods(a: Pod, b: Pod): -1 | 0 | 1 | undefined;
declare function filterPod(pod: Pod, filter: Pod): Pod | undefined;
declare function fixatePod(pod: Pod): Pod;
type Choice<Value> = {
    choice: "Range";
    default: Value;
    min: Value;
    max: Value;
} | {
    choice: "Step";
    default: Value;
    min: Value;
    max: Value;
    step: Value;
} | {
    choice: "Enum";
    default: Value;
    values: Value[];
} | {
    choice: "Flags";
    default: Value;
};
declare function range<const Value>(preferred: Value, min: Value, max: Value): Choice<Value>;
declare function stepped<const Value>(preferred: Value, min: Value, max: Value, step: Value): Choice<Value>;
declare function oneOf<const Values extends [
    unknown,
    ...unknown[]
]>(...values: Values): Choice<Values[number]>;
declare function anyOf<const Flag>(flags: Flag[]): Choice<Flag[]>;
declare function isChoice<Value>(value: Value | Choice<Value>): value is Choice<Value>;
declare function defaultOf<Value>(value: Value | Choice<Value>): Value;
type Names<Name extends string> = Record<Name, number>;
interface SpaEnum<Name extends string> {
    readonly names: readonly Name[];
    toId(name: Name | number): number;
    toName(id: number): Name | number;
}
declare const spaEnums: {
    aacStreamFormat: SpaEnum<"UNKNOWN" | "RAW" | "MP2ADTS" | "MP4ADTS" | "MP4LOAS" | "MP4LATM" | "ADIF" | "MP4FF">;
    amrBandMode: SpaEnum<"UNKNOWN" | "NB" | "WB">;
    audioFormat: SpaEnum<"UNKNOWN" | "ENCODED" | "S8" | "U8" | "S16" | "S16BE" | "U16" | "U16BE" | "S24_32" | "S24_32BE" | "U24_32" | "U24_32BE" | "S32" | "S32BE" | "U32" | "U32BE" | "S24" | "S24BE" | "U24" | "U24BE" | "S20" | "S20BE" | "U20" | "U20BE" | "S18" | "S18BE" | "U18" | "U18BE" | "F32" | "F32BE" | "F64" | "F64BE" | "ULAW" | "ALAW" | "U8P" | "S16P" | "S24_32P" | "S32P" | "S24P" | "F32P" | "F64P" | "S8P">;
    availability: SpaEnum<"unknown" | "no" | "yes">;
    bitOrder: SpaEnum<"unknown" | "msb" | "lsb">;
    bluetoothCodec: SpaEnum<"aac" | "sbc" | "sbc_xq" | "mpeg" | "aac_eld" | "aptx" | "aptx_hd" | "ldac" | "aptx_ll" | "aptx_ll_duplex" | "faststream" | "faststream_duplex" | "lc3plus_hr" | "opus_05" | "opus_05_51" | "opus_05_71" | "opus_05_duplex" | "opus_05_pro" | "opus_g" | "cvsd" | "msbc" | "lc3_swb" | "lc3_a127" | "lc3" | "g722">;
    channelPosition: SpaEnum<ChannelPosition>;
    colorMatrix: SpaEnum<"unknown" | "rgb" | "fcc" | "bt709" | "bt601" | "smpte240m" | "bt2020">;
    colorPrimaries: SpaEnum<"unknown" | "bt709" | "smpte240m" | "bt2020" | "adobergb" | "bt470m" | "bt470bg" | "smpte170m" | "film" | "smptest428" | "smpterp431" | "smpteeg432" | "ebu3213">;
    colorRange: SpaEnum<"unknown" | "0-255" | "16-235">;
    controlType: SpaEnum<"Properties" | "Midi" | "OSC" | "UMP">;
    dataType: SpaEnum<"MemPtr" | "MemFd" | "DmaBuf" | "MemId" | "SyncObj">;
    direction: SpaEnum<"input" | "output">;
    dtsExtension: SpaEnum<"UNKNOWN" | "NONE" | "HRA" | "MA">;
    h264StreamFormat: SpaEnum<"unknown" | "avc" | "avc3" | "bytestream">;
    h265StreamFormat: SpaEnum<"unknown" | "bytestream" | "hvc1" | "hev1">;
    h26xAlignment: SpaEnum<"unknown" | "au" | "nal">;
    iec958Codec: SpaEnum<"UNKNOWN" | "PCM" | "DTS" | "AC3" | "MPEG" | "MPEG2-AAC" | "EAC3" | "TrueHD" | "DTS-HD">;
    interlaceMode: SpaEnum<"progressive" | "interleaved" | "mixed" | "fields">;
    ioType: SpaEnum<"Buffers" | "Control" | "Latency" | "Range" | "Clock" | "Notify" | "Position" | "RateMatch" | "Memory" | "AsyncBuffers">;
    mediaSubtype: SpaEnum<"unknown" | "dsp" | "raw" | "iec958" | "dsd" | "mp3" | "aac" | "vorbis" | "wma" | "ra" | "sbc" | "adpcm" | "g723" | "g726" | "g729" | "amr" | "gsm" | "alac" | "flac" | "ape" | "opus" | "ac3" | "eac3" | "truehd" | "dts" | "mpegh" | "h264" | "mjpg" | "dv" | "mpegts" | "h263" | "mpeg1" | "mpeg2" | "mpeg4" | "xvid" | "vc1" | "vp8" | "vp9" | "bayer" | "h265" | "jpeg" | "midi" | "control">;
    mediaType: SpaEnum<"unknown" | "audio" | "video" | "image" | "binary" | "stream" | "application">;
    metaType: SpaEnum<"Control" | "Header" | "VideoCrop" | "VideoDamage" | "Bitmap" | "Cursor" | "Busy" | "VideoTransform" | "SyncTimeline">;
    mp3ChannelMode: SpaEnum<"UNKNOWN" | "Mono" | "Stereo" | "Joint-stereo" | "Dual">;
    nodeCommand: SpaEnum<"Suspend" | "Pause" | "Start" | "Enable" | "Disable" | "Flush" | "Drain" | "Marker" | "ParamBegin" | "ParamEnd" | "RequestProcess" | "User">;
    param: SpaEnum<"PropInfo" | "Props" | "EnumFormat" | "Format" | "Buffers" | "Meta" | "IO" | "EnumProfile" | "Profile" | "EnumPortConfig" | "PortConfig" | "EnumRoute" | "Route" | "Control" | "Latency" | "ProcessLatency" | "Tag" | "PeerEnumFormat" | "Capability" | "PeerCapability">;
    portConfigMode: SpaEnum<"none" | "passthrough" | "convert" | "dsp">;
    propertyFlag: SpaEnum<"readOnly" | "hardware" | "hintDict" | "mandatory" | "dontFixate" | "drop">;
    transferFunction: SpaEnum<"unknown" | "bt709" | "bt601" | "smpte240m" | "gamma10" | "gamma18" | "gamma20" | "gamma22" | "srgb" | "gamma28" | "log100" | "log316" | "bt2020-12" | "adobergb" | "bt2020-10" | "smpte2084" | "arib-std-b67">;
    videoFormat: SpaEnum<"UNKNOWN" | "ENCODED" | "I420" | "YV12" | "YUY2" | "UYVY" | "AYUV" | "RGBx" | "BGRx" | "xRGB" | "xBGR" | "RGBA" | "BGRA" | "ARGB" | "ABGR" | "RGB" | "BGR" | "Y41B" | "Y42B" | "YVYU" | "Y444" | "v210" | "v216" | "NV12" | "NV21" | "GRAY8" | "GRAY16_BE" | "GRAY16_LE" | "v308" | "RGB16" | "BGR16" | "RGB15" | "BGR15" | "UYVP" | "A420" | "RGB8P" | "YUV9" | "YVU9" | "IYU1" | "ARGB64" | "AYUV64" | "r210" | "I420_10BE" | "I420_10LE" | "I422_10BE" | "I422_10LE" | "Y444_10BE" | "Y444_10LE" | "GBR" | "GBR_10BE" | "GBR_10LE" | "NV16" | "NV24" | "NV12_64Z32" | "A420_10BE" | "A420_10LE" | "A422_10BE" | "A422_10LE" | "A444_10BE" | "A444_10LE" | "NV61" | "P010_10BE" | "P010_10LE" | "IYU2" | "VYUY" | "GBRA" | "GBRA_10BE" | "GBRA_10LE" | "GBR_12BE" | "GBR_12LE" | "GBRA_12BE" | "GBRA_12LE" | "I420_12BE" | "I420_12LE" | "I422_12BE" | "I422_12LE" | "Y444_12BE" | "Y444_12LE" | "RGBA_F16" | "RGBA_F32" | "xRGB_210LE" | "xBGR_210LE" | "RGBx_102LE" | "BGRx_102LE" | "ARGB_210LE" | "ABGR_210LE" | "RGBA_102LE" | "BGRA_102LE">;
    volumeRampScale: SpaEnum<"INVALID" | "LINEAR" | "CUBIC">;
    wmaProfile: SpaEnum<"UNKNOWN" | "WMA7" | "WMA8" | "WMA9" | "WMA10" | "WMA9-Pro" | "WMA9-Lossless" | "WMA10-Lossless">;
};
interface Field<Value> {
    encode(value: Value): Pod;
    decode(pod: Pod): Value | undefined;
    names?: Names<string>;
}
type ValueOf<Described> = Described extends Field<infer Value> ? Value : never;
type PropertyFlag = keyof typeof PROPERTY_FLAGS;
type Keys = Record<string, readonly [
    key: number,
    field: Field<unknown>,
    occurs?: "list"
]>;
type Described<Table extends Keys> = {
    -readonly [Name in keyof Table]?: Table[Name][2] extends "list" ? ValueOf<Table[Name][1]>[] : ValueOf<Table[Name][1]>;
} & {
    propertyFlags?: {
        [Name in keyof Table]?: (PropertyFlag | number)[];
    };
    otherProperties?: PodProperty[];
};
interface ObjectType<Value> {
    typeId: number;
    name: string;
    keys: Keys[];
    encode(value: Value, id: number): ObjectPod;
    decode(pod: ObjectPod): Value;
}
declare const AUDIO: {
    readonly format: readonly [
        65537,
        Field<number | "UNKNOWN" | "ENCODED" | "S8" | "U8" | "S16" | "S16BE" | "U16" | "U16BE" | "S24_32" | "S24_32BE" | "U24_32" | "U24_32BE" | "S32" | "S32BE" | "U32" | "U32BE" | "S24" | "S24BE" | "U24" | "U24BE" | "S20" | "S20BE" | "U20" | "U20BE" | "S18" | "S18BE" | "U18" | "U18BE" | "F32" | "F32BE" | "F64" | "F64BE" | "ULAW" | "ALAW" | "U8P" | "S16P" | "S24_32P" | "S32P" | "S24P" | "F32P" | "F64P" | "S8P" | Choice<number | "UNKNOWN" | "ENCODED" | "S8" | "U8" | "S16" | "S16BE" | "U16" | "U16BE" | "S24_32" | "S24_32BE" | "U24_32" | "U24_32BE" | "S32" | "S32BE" | "U32" | "U32BE" | "S24" | "S24BE" | "U24" | "U24BE" | "S20" | "S20BE" | "U20" | "U20BE" | "S18" | "S18BE" | "U18" | "U18BE" | "F32" | "F32BE" | "F64" | "F64BE" | "ULAW" | "ALAW" | "U8P" | "S16P" | "S24_32P" | "S32P" | "S24P" | "F32P" | "F64P" | "S8P">>
    ];
    readonly flags: readonly [
        65538,
        Field<number | Choice<number>>
    ];
    readonly rate: readonly [
        65539,
        Field<number | Choice<number>>
    ];
    readonly channels: readonly [
        65540,
        Field<number | Choice<number>>
    ];
    readonly position: readonly [
        65541,
        Field<(number | ChannelPosition)[]>
    ];
    readonly iec958Codec: readonly [
        65542,
        Field<number | "UNKNOWN" | "PCM" | "DTS" | "AC3" | "MPEG" | "MPEG2-AAC" | "EAC3" | "TrueHD" | "DTS-HD" | Choice<number | "UNKNOWN" | "PCM" | "DTS" | "AC3" | "MPEG" | "MPEG2-AAC" | "EAC3" | "TrueHD" | "DTS-HD">>
    ];
    readonly bitorder: readonly [
        65543,
        Field<number | "unknown" | "msb" | "lsb" | Choice<number | "unknown" | "msb" | "lsb">>
    ];
    readonly interleave: readonly [
        65544,
        Field<number | Choice<number>>
    ];
    readonly bitrate: readonly [
        65545,
        Field<number | Choice<number>>
    ];
    readonly blockAlign: readonly [
        65546,
        Field<number | Choice<number>>
    ];
    readonly streamFormat: readonly [
        65547,
        Field<number | "UNKNOWN" | "RAW" | "MP2ADTS" | "MP4ADTS" | "MP4LOAS" | "MP4LATM" | "ADIF" | "MP4FF" | Choice<number | "UNKNOWN" | "RAW" | "MP2ADTS" | "MP4ADTS" | "MP4LOAS" | "MP4LATM" | "ADIF" | "MP4FF">>
    ];
    readonly profile: readonly [
        65548,
        Field<number | "UNKNOWN" | "WMA7" | "WMA8" | "WMA9" | "WMA10" | "WMA9-Pro" | "WMA9-Lossless" | "WMA10-Lossless" | Choice<number | "UNKNOWN" | "WMA7" | "WMA8" | "WMA9" | "WMA10" | "WMA9-Pro" | "WMA9-Lossless" | "WMA10-Lossless">>
    ];
    readonly bandMode: readonly [
        65549,
        Field<number | "UNKNOWN" | "NB" | "WB" | Choice<number | "UNKNOWN" | "NB" | "WB">>
    ];
    readonly channelMode: readonly [
        65550,
        Field<number | "UNKNOWN" | "Mono" | "Stereo" | "Joint-stereo" | "Dual" | Choice<number | "UNKNOWN" | "Mono" | "Stereo" | "Joint-stereo" | "Dual">>
    ];
    readonly extType: readonly [
        65551,
        Field<number | "UNKNOWN" | "NONE" | "HRA" | "MA" | Choice<number | "UNKNOWN" | "NONE" | "HRA" | "MA">>
    ];
    readonly mediaType: readonly [
        1,
        Field<number | "unknown" | "audio" | "video" | "image" | "binary" | "stream" | "application">
    ];
    readonly mediaSubtype: readonly [
        2,
        Field<number | "unknown" | "dsp" | "raw" | "iec958" | "dsd" | "mp3" | "aac" | "vorbis" | "wma" | "ra" | "sbc" | "adpcm" | "g723" | "g726" | "g729" | "amr" | "gsm" | "alac" | "flac" | "ape" | "opus" | "ac3" | "eac3" | "truehd" | "dts" | "mpegh" | "h264" | "mjpg" | "dv" | "mpegts" | "h263" | "mpeg1" | "mpeg2" | "mpeg4" | "xvid" | "vc1" | "vp8" | "vp9" | "bayer" | "h265" | "jpeg" | "midi" | "control" | Choice<number | "unknown" | "dsp" | "raw" | "iec958" | "dsd" | "mp3" | "aac" | "vorbis" | "wma" | "ra" | "sbc" | "adpcm" | "g723" | "g726" | "g729" | "amr" | "gsm" | "alac" | "flac" | "ape" | "opus" | "ac3" | "eac3" | "truehd" | "dts" | "mpegh" | "h264" | "mjpg" | "dv" | "mpegts" | "h263" | "mpeg1" | "mpeg2" | "mpeg4" | "xvid" | "vc1" | "vp8" | "vp9" | "bayer" | "h265" | "jpeg" | "midi" | "control">>
    ];
};
declare const VIDEO: {
    readonly format: readonly [
        131073,
        Field<number | "UNKNOWN" | "ENCODED" | "I420" | "YV12" | "YUY2" | "UYVY" | "AYUV" | "RGBx" | "BGRx" | "xRGB" | "xBGR" | "RGBA" | "BGRA" | "ARGB" | "ABGR" | "RGB" | "BGR" | "Y41B" | "Y42B" | "YVYU" | "Y444" | "v210" | "v216" | "NV12" | "NV21" | "GRAY8" | "GRAY16_BE" | "GRAY16_LE" | "v308" | "RGB16" | "BGR16" | "RGB15" | "BGR15" | "UYVP" | "A420" | "RGB8P" | "YUV9" | "YVU9" | "IYU1" | "ARGB64" | "AYUV64" | "r210" | "I420_10BE" | "I420_10LE" | "I422_10BE" | "I422_10LE" | "Y444_10BE" | "Y444_10LE" | "GBR" | "GBR_10BE" | "GBR_10LE" | "NV16" | "NV24" | "NV12_64Z32" | "A420_10BE" | "A420_10LE" | "A422_10BE" | "A422_10LE" | "A444_10BE" | "A444_10LE" | "NV61" | "P010_10BE" | "P010_10LE" | "IYU2" | "VYUY" | "GBRA" | "GBRA_10BE" | "GBRA_10LE" | "GBR_12BE" | "GBR_12LE" | "GBRA_12BE" | "GBRA_12LE" | "I420_12BE" | "I420_12LE" | "I422_12BE" | "I422_12LE" | "Y444_12BE" | "Y444_12LE" | "RGBA_F16" | "RGBA_F32" | "xRGB_210LE" | "xBGR_210LE" | "RGBx_102LE" | "BGRx_102LE" | "ARGB_210LE" | "ABGR_210LE" | "RGBA_102LE" | "BGRA_102LE" | Choice<number | "UNKNOWN" | "ENCODED" | "I420" | "YV12" | "YUY2" | "UYVY" | "AYUV" | "RGBx" | "BGRx" | "xRGB" | "xBGR" | "RGBA" | "BGRA" | "ARGB" | "ABGR" | "RGB" | "BGR" | "Y41B" | "Y42B" | "YVYU" | "Y444" | "v210" | "v216" | "NV12" | "NV21" | "GRAY8" | "GRAY16_BE" | "GRAY16_LE" | "v308" | "RGB16" | "BGR16" | "RGB15" | "BGR15" | "UYVP" | "A420" | "RGB8P" | "YUV9" | "YVU9" | "IYU1" | "ARGB64" | "AYUV64" | "r210" | "I420_10BE" | "I420_10LE" | "I422_10BE" | "I422_10LE" | "Y444_10BE" | "Y444_10LE" | "GBR" | "GBR_10BE" | "GBR_10LE" | "NV16" | "NV24" | "NV12_64Z32" | "A420_10BE" | "A420_10LE" | "A422_10BE" | "A422_10LE" | "A444_10BE" | "A444_10LE" | "NV61" | "P010_10BE" | "P010_10LE" | "IYU2" | "VYUY" | "GBRA" | "GBRA_10BE" | "GBRA_10LE" | "GBR_12BE" | "GBR_12LE" | "GBRA_12BE" | "GBRA_12LE" | "I420_12BE" | "I420_12LE" | "I422_12BE" | "I422_12LE" | "Y444_12BE" | "Y444_12LE" | "RGBA_F16" | "RGBA_F32" | "xRGB_210LE" | "xBGR_210LE" | "RGBx_102LE" | "BGRx_102LE" | "ARGB_210LE" | "ABGR_210LE" | "RGBA_102LE" | "BGRA_102LE">>
    ];
    readonly modifier: readonly [
        131074,
        Field<bigint | Choice<bigint>>
    ];
    readonly size: readonly [
        131075,
        Field<{
            width: number;
            height: number;
        } | Choice<{
            width: number;
            height: number;
        }>>
    ];
    readonly framerate: readonly [
        131076,
        Field<{
            num: number;
            denom: number;
        } | Choice<{
            num: number;
            denom: number;
        }>>
    ];
    readonly maxFramerate: readonly [
        131077,
        Field<{
            num: number;
            denom: number;
        } | Choice<{
            num: number;
            denom: number;
        }>>
    ];
    readonly views: readonly [
        131078,
        Field<number | Choice<number>>
    ];
    readonly interlaceMode: readonly [
        131079,
        Field<number | "progressive" | "interleaved" | "mixed" | "fields" | Choice<number | "progressive" | "interleaved" | "mixed" | "fields">>
    ];
    readonly pixelAspectRatio: readonly [
        131080,
        Field<{
            num: number;
            denom: number;
        } | Choice<{
            num: number;
            denom: number;
        }>>
    ];
    readonly multiviewMode: readonly [
        131081,
        Field<number | Choice<number>>
    ];
    readonly multiviewFlags: readonly [
        131082,
        Field<number | Choice<number>>
    ];
    readonly chromaSite: readonly [
        131083,
        Field<number | Choice<number>>
    ];
    readonly colorRange: readonly [
        131084,
        Field<number | "unknown" | "0-255" | "16-235" | Choice<number | "unknown" | "0-255" | "16-235">>
    ];
    readonly colorMatrix: readonly [
        131085,
        Field<number | "unknown" | "rgb" | "fcc" | "bt709" | "bt601" | "smpte240m" | "bt2020" | Choice<number | "unknown" | "rgb" | "fcc" | "bt709" | "bt601" | "smpte240m" | "bt2020">>
    ];
    readonly transferFunction: readonly [
        131086,
        Field<number | "unknown" | "bt709" | "bt601" | "smpte240m" | "gamma10" | "gamma18" | "gamma20" | "gamma22" | "srgb" | "gamma28" | "log100" | "log316" | "bt2020-12" | "adobergb" | "bt2020-10" | "smpte2084" | "arib-std-b67" | Choice<number | "unknown" | "bt709" | "bt601" | "smpte240m" | "gamma10" | "gamma18" | "gamma20" | "gamma22" | "srgb" | "gamma28" | "log100" | "log316" | "bt2020-12" | "adobergb" | "bt2020-10" | "smpte2084" | "arib-std-b67">>
    ];
    readonly colorPrimaries: readonly [
        131087,
        Field<number | "unknown" | "bt709" | "smpte240m" | "bt2020" | "adobergb" | "bt470m" | "bt470bg" | "smpte170m" | "film" | "smptest428" | "smpterp431" | "smpteeg432" | "ebu3213" | Choice<number | "unknown" | "bt709" | "smpte240m" | "bt2020" | "adobergb" | "bt470m" | "bt470bg" | "smpte170m" | "film" | "smptest428" | "smpterp431" | "smpteeg432" | "ebu3213">>
    ];
    readonly profile: readonly [
        131088,
        Field<number | Choice<number>>
    ];
    readonly level: readonly [
        131089,
        Field<number | Choice<number>>
    ];
    readonly h264StreamFormat: readonly [
        131090,
        Field<number | "unknown" | "avc" | "avc3" | "bytestream" | Choice<number | "unknown" | "avc" | "avc3" | "bytestream">>
    ];
    readonly h264Alignment: readonly [
        131091,
        Field<number | "unknown" | "au" | "nal" | Choice<number | "unknown" | "au" | "nal">>
    ];
    readonly h265StreamFormat: readonly [
        131092,
        Field<number | "unknown" | "bytestream" | "hvc1" | "hev1" | Choice<number | "unknown" | "bytestream" | "hvc1" | "hev1">>
    ];
    readonly h265Alignment: readonly [
        131093,
        Field<number | "unknown" | "au" | "nal" | Choice<number | "unknown" | "au" | "nal">>
    ];
    readonly deviceId: readonly [
        131094,
        Field<Uint8Array<ArrayBufferLike> | Choice<Uint8Array<ArrayBufferLike>>>
    ];
    readonly mediaType: readonly [
        1,
        Field<number | "unknown" | "audio" | "video" | "image" | "binary" | "stream" | "application">
    ];
    readonly mediaSubtype: readonly [
        2,
        Field<number | "unknown" | "dsp" | "raw" | "iec958" | "dsd" | "mp3" | "aac" | "vorbis" | "wma" | "ra" | "sbc" | "adpcm" | "g723" | "g726" | "g729" | "amr" | "gsm" | "alac" | "flac" | "ape" | "opus" | "ac3" | "eac3" | "truehd" | "dts" | "mpegh" | "h264" | "mjpg" | "dv" | "mpegts" | "h263" | "mpeg1" | "mpeg2" | "mpeg4" | "xvid" | "vc1" | "vp8" | "vp9" | "bayer" | "h265" | "jpeg" | "midi" | "control" | Choice<number | "unknown" | "dsp" | "raw" | "iec958" | "dsd" | "mp3" | "aac" | "vorbis" | "wma" | "ra" | "sbc" | "adpcm" | "g723" | "g726" | "g729" | "amr" | "gsm" | "alac" | "flac" | "ape" | "opus" | "ac3" | "eac3" | "truehd" | "dts" | "mpegh" | "h264" | "mjpg" | "dv" | "mpegts" | "h263" | "mpeg1" | "mpeg2" | "mpeg4" | "xvid" | "vc1" | "vp8" | "vp9" | "bayer" | "h265" | "jpeg" | "midi" | "control">>
    ];
};
declare const CONTROL: {
    readonly types: readonly [
        393217,
        Field<(number | "Properties" | "Midi" | "OSC" | "UMP")[] | Choice<(number | "Properties" | "Midi" | "OSC" | "UMP")[]>>
    ];
    readonly mediaType: readonly [
        1,
        Field<number | "unknown" | "audio" | "video" | "image" | "binary" | "stream" | "application">
    ];
    readonly mediaSubtype: readonly [
        2,
        Field<number | "unknown" | "dsp" | "raw" | "iec958" | "dsd" | "mp3" | "aac" | "vorbis" | "wma" | "ra" | "sbc" | "adpcm" | "g723" | "g726" | "g729" | "amr" | "gsm" | "alac" | "flac" | "ape" | "opus" | "ac3" | "eac3" | "truehd" | "dts" | "mpegh" | "h264" | "mjpg" | "dv" | "mpegts" | "h263" | "mpeg1" | "mpeg2" | "mpeg4" | "xvid" | "vc1" | "vp8" | "vp9" | "bayer" | "h265" | "jpeg" | "midi" | "control" | Choice<number | "unknown" | "dsp" | "raw" | "iec958" | "dsd" | "mp3" | "aac" | "vorbis" | "wma" | "ra" | "sbc" | "adpcm" | "g723" | "g726" | "g729" | "amr" | "gsm" | "alac" | "flac" | "ape" | "opus" | "ac3" | "eac3" | "truehd" | "dts" | "mpegh" | "h264" | "mjpg" | "dv" | "mpegts" | "h263" | "mpeg1" | "mpeg2" | "mpeg4" | "xvid" | "vc1" | "vp8" | "vp9" | "bayer" | "h265" | "jpeg" | "midi" | "control">>
    ];
};
type AudioFormat = Described<typeof AUDIO> & {
    mediaType: "audio";
};
type VideoFormat = Described<typeof VIDEO> & {
    mediaType: "video" | "image";
};
type ControlFormat = Described<typeof CONTROL> & {
    mediaType: "application" | "binary" | "stream" | "unknown" | number;
};
type Format = AudioFormat | VideoFormat | ControlFormat;
interface PodKey {
    name: string;
    ids?: SpaEnum<string>;
}
declare function podKeys(objectType: number): Map<number, PodKey>;
type ControlValue = boolean | number | bigint | string | Pod;
declare const PARAMS: {
    PropInfo: ObjectType<Described<{
        readonly id: readonly [
            1,
            Field<number | "rate" | "device" | "deviceName" | "deviceFd" | "card" | "cardName" | "minLatency" | "maxLatency" | "periods" | "periodSize" | "periodEvent" | "live" | "quality" | "bluetoothAudioCodec" | "bluetoothOffloadActive" | "clockId" | "clockDevice" | "clockInterface" | "waveType" | "frequency" | "volume" | "mute" | "patternType" | "ditherType" | "truncate" | "channelVolumes" | "volumeBase" | "volumeStep" | "channelMap" | "monitorMute" | "monitorVolumes" | "latencyOffsetNsec" | "softMute" | "softVolumes" | "iec958Codecs" | "volumeRampSamples" | "volumeRampStepSamples" | "volumeRampTime" | "volumeRampStepTime" | "volumeRampScale" | "brightness" | "contrast" | "saturation" | "hue" | "gamma" | "exposure" | "gain" | "sharpness" | "params">
        ];
        readonly name: readonly [
            2,
            Field<string>
        ];
        readonly type: readonly [
            3,
            Field<Pod>
        ];
        readonly labels: readonly [
            4,
            Field<{
                value: ControlValue;
                label: string;
            }[]>
        ];
        readonly container: readonly [
            5,
            Field<number>
        ];
        readonly params: readonly [
            6,
            Field<boolean>
        ];
        readonly description: readonly [
            7,
            Field<string>
        ];
    }>>;
    Props: ObjectType<Described<{
        readonly device: readonly [
            257,
            Field<string>
        ];
        readonly deviceName: readonly [
            258,
            Field<string>
        ];
        readonly deviceFd: readonly [
            259,
            Field<bigint>
        ];
        readonly card: readonly [
            260,
            Field<string>
        ];
        readonly cardName: readonly [
            261,
            Field<string>
        ];
        readonly minLatency: readonly [
            262,
            Field<number>
        ];
        readonly maxLatency: readonly [
            263,
            Field<number>
        ];
        readonly periods: readonly [
            264,
            Field<number>
        ];
        readonly periodSize: readonly [
            265,
            Field<number>
        ];
        readonly periodEvent: readonly [
            266,
            Field<boolean>
        ];
        readonly live: readonly [
            267,
            Field<boolean>
        ];
        readonly rate: readonly [
            268,
            Field<number>
        ];
        readonly quality: readonly [
            269,
            Field<number>
        ];
        readonly bluetoothAudioCodec: readonly [
            270,
            Field<number | "aac" | "sbc" | "sbc_xq" | "mpeg" | "aac_eld" | "aptx" | "aptx_hd" | "ldac" | "aptx_ll" | "aptx_ll_duplex" | "faststream" | "faststream_duplex" | "lc3plus_hr" | "opus_05" | "opus_05_51" | "opus_05_71" | "opus_05_duplex" | "opus_05_pro" | "opus_g" | "cvsd" | "msbc" | "lc3_swb" | "lc3_a127" | "lc3" | "g722">
        ];
        readonly bluetoothOffloadActive: readonly [
            271,
            Field<boolean>
        ];
        readonly clockId: readonly [
            272,
            Field<string>
        ];
        readonly clockDevice: readonly [
            273,
            Field<string>
        ];
        readonly clockInterface: readonly [
            274,
            Field<string>
        ];
        readonly waveType: readonly [
            65537,
            Field<number>
        ];
        readonly frequency: readonly [
            65538,
            Field<number>
        ];
        readonly volume: readonly [
            65539,
            Field<number>
        ];
        readonly mute: readonly [
            65540,
            Field<boolean>
        ];
        readonly patternType: readonly [
            65541,
            Field<number>
        ];
        readonly ditherType: readonly [
            65542,
            Field<number>
        ];
        readonly truncate: readonly [
            65543,
            Field<boolean>
        ];
        readonly channelVolumes: readonly [
            65544,
            Field<number[]>
        ];
        readonly volumeBase: readonly [
            65545,
            Field<number>
        ];
        readonly volumeStep: readonly [
            65546,
            Field<number>
        ];
        readonly channelMap: readonly [
            65547,
            Field<(number | ChannelPosition)[]>
        ];
        readonly monitorMute: readonly [
            65548,
            Field<boolean>
        ];
        readonly monitorVolumes: readonly [
            65549,
            Field<number[]>
        ];
        readonly latencyOffsetNsec: readonly [
            65550,
            Field<bigint>
        ];
        readonly softMute: readonly [
            65551,
            Field<boolean>
        ];
        readonly softVolumes: readonly [
            65552,
            Field<number[]>
        ];
        readonly iec958Codecs: readonly [
            65553,
            Field<(number | "UNKNOWN" | "PCM" | "DTS" | "AC3" | "MPEG" | "MPEG2-AAC" | "EAC3" | "TrueHD" | "DTS-HD")[]>
        ];
        readonly volumeRampSamples: readonly [
            65554,
            Field<number>
        ];
        readonly volumeRampStepSamples: readonly [
            65555,
            Field<number>
        ];
        readonly volumeRampTime: readonly [
            65556,
            Field<number>
        ];
        readonly volumeRampStepTime: readonly [
            65557,
            Field<number>
        ];
        readonly volumeRampScale: readonly [
            65558,
            Field<number | "INVALID" | "LINEAR" | "CUBIC">
        ];
        readonly brightness: readonly [
            131073,
            Field<number>
        ];
        readonly contrast: readonly [
            131074,
            Field<number>
        ];
        readonly saturation: readonly [
            131075,
            Field<number>
        ];
        readonly hue: readonly [
            131076,
            Field<number>
        ];
        readonly gamma: readonly [
            131077,
            Field<number>
        ];
        readonly exposure: readonly [
            131078,
            Field<number>
        ];
        readonly gain: readonly [
            131079,
            Field<number>
        ];
        readonly sharpness: readonly [
            131080,
            Field<number>
        ];
        readonly params: readonly [
            524289,
            Field<Record<string, ControlValue>>
        ];
    }>>;
    EnumFormat: ObjectType<Format>;
    Format: ObjectType<Format>;
    Buffers: ObjectType<Described<{
        readonly buffers: readonly [
            1,
            Field<number | Choice<number>>
        ];
        readonly blocks: readonly [
            2,
            Field<number | Choice<number>>
        ];
        readonly size: readonly [
            3,
            Field<number | Choice<number>>
        ];
        readonly stride: readonly [
            4,
            Field<number | Choice<number>>
        ];
        readonly align: readonly [
            5,
            Field<number | Choice<number>>
        ];
        readonly dataType: readonly [
            6,
            Field<(number | "MemPtr" | "MemFd" | "DmaBuf" | "MemId" | "SyncObj")[] | Choice<(number | "MemPtr" | "MemFd" | "DmaBuf" | "MemId" | "SyncObj")[]>>
        ];
        readonly metaType: readonly [
            7,
            Field<(number | "Control" | "Header" | "VideoCrop" | "VideoDamage" | "Bitmap" | "Cursor" | "Busy" | "VideoTransform" | "SyncTimeline")[] | Choice<(number | "Control" | "Header" | "VideoCrop" | "VideoDamage" | "Bitmap" | "Cursor" | "Busy" | "VideoTransform" | "SyncTimeline")[]>>
        ];
    }>>;
    Meta: ObjectType<Described<{
        readonly type: readonly [
            1,
            Field<number | "Control" | "Header" | "VideoCrop" | "VideoDamage" | "Bitmap" | "Cursor" | "Busy" | "VideoTransform" | "SyncTimeline">
        ];
        readonly size: readonly [
            2,
            Field<number | Choice<number>>
        ];
        readonly features: readonly [
            3,
            Field<number | Choice<number>>
        ];
    }>>;
    IO: ObjectType<Described<{
        readonly id: readonly [
            1,
            Field<number | "Buffers" | "Control" | "Latency" | "Range" | "Clock" | "Notify" | "Position" | "RateMatch" | "Memory" | "AsyncBuffers">
        ];
        readonly size: readonly [
            2,
            Field<number>
        ];
    }>>;
    EnumProfile: ObjectType<Described<{
        readonly index: readonly [
            1,
            Field<number>
        ];
        readonly name: readonly [
            2,
            Field<string>
        ];
        readonly description: readonly [
            3,
            Field<string>
        ];
        readonly priority: readonly [
            4,
            Field<number>
        ];
        readonly available: readonly [
            5,
            Field<number | "unknown" | "no" | "yes">
        ];
        readonly info: readonly [
            6,
            Field<Record<string, string>>
        ];
        readonly classes: readonly [
            7,
            Field<{
                mediaClass?: string | undefined;
                count?: number | undefined;
                devicesKey?: string | undefined;
                devices?: number[] | undefined;
            }[]>
        ];
        readonly save: readonly [
            8,
            Field<boolean>
        ];
    }>>;
    Profile: ObjectType<Described<{
        readonly index: readonly [
            1,
            Field<number>
        ];
        readonly name: readonly [
            2,
            Field<string>
        ];
        readonly description: readonly [
            3,
            Field<string>
        ];
        readonly priority: readonly [
            4,
            Field<number>
        ];
        readonly available: readonly [
            5,
            Field<number | "unknown" | "no" | "yes">
        ];
        readonly info: readonly [
            6,
            Field<Record<string, string>>
        ];
        readonly classes: readonly [
            7,
            Field<{
                mediaClass?: string | undefined;
                count?: number | undefined;
                devicesKey?: string | undefined;
                devices?: number[] | undefined;
            }[]>
        ];
        readonly save: readonly [
            8,
            Field<boolean>
        ];
    }>>;
    EnumPortConfig: ObjectType<Described<{
        readonly direction: readonly [
            1,
            Field<number | "input" | "output" | Choice<number | "input" | "output">>
        ];
        readonly mode: readonly [
            2,
            Field<number | "none" | "passthrough" | "convert" | "dsp" | Choice<number | "none" | "passthrough" | "convert" | "dsp">>
        ];
        readonly monitor: readonly [
            3,
            Field<boolean | Choice<boolean>>
        ];
        readonly control: readonly [
            4,
            Field<boolean | Choice<boolean>>
        ];
        readonly format: readonly [
            5,
            Field<Format>
        ];
    }>>;
    PortConfig: ObjectType<Described<{
        readonly direction: readonly [
            1,
            Field<number | "input" | "output" | Choice<number | "input" | "output">>
        ];
        readonly mode: readonly [
            2,
            Field<number | "none" | "passthrough" | "convert" | "dsp" | Choice<number | "none" | "passthrough" | "convert" | "dsp">>
        ];
        readonly monitor: readonly [
            3,
            Field<boolean | Choice<boolean>>
        ];
        readonly control: readonly [
            4,
            Field<boolean | Choice<boolean>>
        ];
        readonly format: readonly [
            5,
            Field<Format>
        ];
    }>>;
    EnumRoute: ObjectType<Described<{
        readonly index: readonly [
            1,
            Field<number>
        ];
        readonly direction: readonly [
            2,
            Field<number | "input" | "output">
        ];
        readonly device: readonly [
            3,
            Field<number>
        ];
        readonly name: readonly [
            4,
            Field<string>
        ];
        readonly description: readonly [
            5,
            Field<string>
        ];
        readonly priority: readonly [
            6,
            Field<number>
        ];
        readonly available: readonly [
            7,
            Field<number | "unknown" | "no" | "yes">
        ];
        readonly info: readonly [
            8,
            Field<Record<string, string>>
        ];
        readonly profiles: readonly [
            9,
            Field<number[]>
        ];
        readonly props: readonly [
            10,
            Field<Described<{
                readonly device: readonly [
                    257,
                    Field<string>
                ];
                readonly deviceName: readonly [
                    258,
                    Field<string>
                ];
                readonly deviceFd: readonly [
                    259,
                    Field<bigint>
                ];
                readonly card: readonly [
                    260,
                    Field<string>
                ];
                readonly cardName: readonly [
                    261,
                    Field<string>
                ];
                readonly minLatency: readonly [
                    262,
                    Field<number>
                ];
                readonly maxLatency: readonly [
                    263,
                    Field<number>
                ];
                readonly periods: readonly [
                    264,
                    Field<number>
                ];
                readonly periodSize: readonly [
                    265,
                    Field<number>
                ];
                readonly periodEvent: readonly [
                    266,
                    Field<boolean>
                ];
                readonly live: readonly [
                    267,
                    Field<boolean>
                ];
                readonly rate: readonly [
                    268,
                    Field<number>
                ];
                readonly quality: readonly [
                    269,
                    Field<number>
                ];
                readonly bluetoothAudioCodec: readonly [
                    270,
                    Field<number | "aac" | "sbc" | "sbc_xq" | "mpeg" | "aac_eld" | "aptx" | "aptx_hd" | "ldac" | "aptx_ll" | "aptx_ll_duplex" | "faststream" | "faststream_duplex" | "lc3plus_hr" | "opus_05" | "opus_05_51" | "opus_05_71" | "opus_05_duplex" | "opus_05_pro" | "opus_g" | "cvsd" | "msbc" | "lc3_swb" | "lc3_a127" | "lc3" | "g722">
                ];
                readonly bluetoothOffloadActive: readonly [
                    271,
                    Field<boolean>
                ];
                readonly clockId: readonly [
                    272,
                    Field<string>
                ];
                readonly clockDevice: readonly [
                    273,
                    Field<string>
                ];
                readonly clockInterface: readonly [
                    274,
                    Field<string>
                ];
                readonly waveType: readonly [
                    65537,
                    Field<number>
                ];
                readonly frequency: readonly [
                    65538,
                    Field<number>
                ];
                readonly volume: readonly [
                    65539,
                    Field<number>
                ];
                readonly mute: readonly [
                    65540,
                    Field<boolean>
                ];
                readonly patternType: readonly [
                    65541,
                    Field<number>
                ];
                readonly ditherType: readonly [
                    65542,
                    Field<number>
                ];
                readonly truncate: readonly [
                    65543,
                    Field<boolean>
                ];
                readonly channelVolumes: readonly [
                    65544,
                    Field<number[]>
                ];
                readonly volumeBase: readonly [
                    65545,
                    Field<number>
                ];
                readonly volumeStep: readonly [
                    65546,
                    Field<number>
                ];
                readonly channelMap: readonly [
                    65547,
                    Field<(number | ChannelPosition)[]>
                ];
                readonly monitorMute: readonly [
                    65548,
                    Field<boolean>
                ];
                readonly monitorVolumes: readonly [
                    65549,
                    Field<number[]>
                ];
                readonly latencyOffsetNsec: readonly [
                    65550,
                    Field<bigint>
                ];
                readonly softMute: readonly [
                    65551,
                    Field<boolean>
                ];
                readonly softVolumes: readonly [
                    65552,
                    Field<number[]>
                ];
                readonly iec958Codecs: readonly [
                    65553,
                    Field<(number | "UNKNOWN" | "PCM" | "DTS" | "AC3" | "MPEG" | "MPEG2-AAC" | "EAC3" | "TrueHD" | "DTS-HD")[]>
                ];
                readonly volumeRampSamples: readonly [
                    65554,
                    Field<number>
                ];
                readonly volumeRampStepSamples: readonly [
                    65555,
                    Field<number>
                ];
                readonly volumeRampTime: readonly [
                    65556,
                    Field<number>
                ];
                readonly volumeRampStepTime: readonly [
                    65557,
                    Field<number>
                ];
                readonly volumeRampScale: readonly [
                    65558,
                    Field<number | "INVALID" | "LINEAR" | "CUBIC">
                ];
                readonly brightness: readonly [
                    131073,
                    Field<number>
                ];
                readonly contrast: readonly [
                    131074,
                    Field<number>
                ];
                readonly saturation: readonly [
                    131075,
                    Field<number>
                ];
                readonly hue: readonly [
                    131076,
                    Field<number>
                ];
                readonly gamma: readonly [
                    131077,
                    Field<number>
                ];
                readonly exposure: readonly [
                    131078,
                    Field<number>
                ];
                readonly gain: readonly [
                    131079,
                    Field<number>
                ];
                readonly sharpness: readonly [
                    131080,
                    Field<number>
                ];
                readonly params: readonly [
                    524289,
                    Field<Record<string, ControlValue>>
                ];
            }>>
        ];
        readonly devices: readonly [
            11,
            Field<number[]>
        ];
        readonly profile: readonly [
            12,
            Field<number>
        ];
        readonly save: readonly [
            13,
            Field<boolean>
        ];
    }>>;
    Route: ObjectType<Described<{
        readonly index: readonly [
            1,
            Field<number>
        ];
        readonly direction: readonly [
            2,
            Field<number | "input" | "output">
        ];
        readonly device: readonly [
            3,
            Field<number>
        ];
        readonly name: readonly [
            4,
            Field<string>
        ];
        readonly description: readonly [
            5,
            Field<string>
        ];
        readonly priority: readonly [
            6,
            Field<number>
        ];
        readonly available: readonly [
            7,
            Field<number | "unknown" | "no" | "yes">
        ];
        readonly info: readonly [
            8,
            Field<Record<string, string>>
        ];
        readonly profiles: readonly [
            9,
            Field<number[]>
        ];
        readonly props: readonly [
            10,
            Field<Described<{
                readonly device: readonly [
                    257,
                    Field<string>
                ];
                readonly deviceName: readonly [
                    258,
                    Field<string>
                ];
                readonly deviceFd: readonly [
                    259,
                    Field<bigint>
                ];
                readonly card: readonly [
                    260,
                    Field<string>
                ];
                readonly cardName: readonly [
                    261,
                    Field<string>
                ];
                readonly minLatency: readonly [
                    262,
                    Field<number>
                ];
                readonly maxLatency: readonly [
                    263,
                    Field<number>
                ];
                readonly periods: readonly [
                    264,
                    Field<number>
                ];
                readonly periodSize: readonly [
                    265,
                    Field<number>
                ];
                readonly periodEvent: readonly [
                    266,
                    Field<boolean>
                ];
                readonly live: readonly [
                    267,
                    Field<boolean>
                ];
                readonly rate: readonly [
                    268,
                    Field<number>
                ];
                readonly quality: readonly [
                    269,
                    Field<number>
                ];
                readonly bluetoothAudioCodec: readonly [
                    270,
                    Field<number | "aac" | "sbc" | "sbc_xq" | "mpeg" | "aac_eld" | "aptx" | "aptx_hd" | "ldac" | "aptx_ll" | "aptx_ll_duplex" | "faststream" | "faststream_duplex" | "lc3plus_hr" | "opus_05" | "opus_05_51" | "opus_05_71" | "opus_05_duplex" | "opus_05_pro" | "opus_g" | "cvsd" | "msbc" | "lc3_swb" | "lc3_a127" | "lc3" | "g722">
                ];
                readonly bluetoothOffloadActive: readonly [
                    271,
                    Field<boolean>
                ];
                readonly clockId: readonly [
                    272,
                    Field<string>
                ];
                readonly clockDevice: readonly [
                    273,
                    Field<string>
                ];
                readonly clockInterface: readonly [
                    274,
                    Field<string>
                ];
                readonly waveType: readonly [
                    65537,
                    Field<number>
                ];
                readonly frequency: readonly [
                    65538,
                    Field<number>
                ];
                readonly volume: readonly [
                    65539,
                    Field<number>
                ];
                readonly mute: readonly [
                    65540,
                    Field<boolean>
                ];
                readonly patternType: readonly [
                    65541,
                    Field<number>
                ];
                readonly ditherType: readonly [
                    65542,
                    Field<number>
                ];
                readonly truncate: readonly [
                    65543,
                    Field<boolean>
                ];
                readonly channelVolumes: readonly [
                    65544,
                    Field<number[]>
                ];
                readonly volumeBase: readonly [
                    65545,
                    Field<number>
                ];
                readonly volumeStep: readonly [
                    65546,
                    Field<number>
                ];
                readonly channelMap: readonly [
                    65547,
                    Field<(number | ChannelPosition)[]>
                ];
                readonly monitorMute: readonly [
                    65548,
                    Field<boolean>
                ];
                readonly monitorVolumes: readonly [
                    65549,
                    Field<number[]>
                ];
                readonly latencyOffsetNsec: readonly [
                    65550,
                    Field<bigint>
                ];
                readonly softMute: readonly [
                    65551,
                    Field<boolean>
                ];
                readonly softVolumes: readonly [
                    65552,
                    Field<number[]>
                ];
                readonly iec958Codecs: readonly [
                    65553,
                    Field<(number | "UNKNOWN" | "PCM" | "DTS" | "AC3" | "MPEG" | "MPEG2-AAC" | "EAC3" | "TrueHD" | "DTS-HD")[]>
                ];
                readonly volumeRampSamples: readonly [
                    65554,
                    Field<number>
                ];
                readonly volumeRampStepSamples: readonly [
                    65555,
                    Field<number>
                ];
                readonly volumeRampTime: readonly [
                    65556,
                    Field<number>
                ];
                readonly volumeRampStepTime: readonly [
                    65557,
                    Field<number>
                ];
                readonly volumeRampScale: readonly [
                    65558,
                    Field<number | "INVALID" | "LINEAR" | "CUBIC">
                ];
                readonly brightness: readonly [
                    131073,
                    Field<number>
                ];
                readonly contrast: readonly [
                    131074,
                    Field<number>
                ];
                readonly saturation: readonly [
                    131075,
                    Field<number>
                ];
                readonly hue: readonly [
                    131076,
                    Field<number>
                ];
                readonly gamma: readonly [
                    131077,
                    Field<number>
                ];
                readonly exposure: readonly [
                    131078,
                    Field<number>
                ];
                readonly gain: readonly [
                    131079,
                    Field<number>
                ];
                readonly sharpness: readonly [
                    131080,
                    Field<number>
                ];
                readonly params: readonly [
                    524289,
                    Field<Record<string, ControlValue>>
                ];
            }>>
        ];
        readonly devices: readonly [
            11,
            Field<number[]>
        ];
        readonly profile: readonly [
            12,
            Field<number>
        ];
        readonly save: readonly [
            13,
            Field<boolean>
        ];
    }>>;
    Latency: ObjectType<Described<{
        readonly direction: readonly [
            1,
            Field<number | "input" | "output">
        ];
        readonly minQuantum: readonly [
            2,
            Field<number>
        ];
        readonly maxQuantum: readonly [
            3,
            Field<number>
        ];
        readonly minRate: readonly [
            4,
            Field<number>
        ];
        readonly maxRate: readonly [
            5,
            Field<number>
        ];
        readonly minNs: readonly [
            6,
            Field<bigint>
        ];
        readonly maxNs: readonly [
            7,
            Field<bigint>
        ];
    }>>;
    ProcessLatency: ObjectType<Described<{
        readonly quantum: readonly [
            1,
            Field<number>
        ];
        readonly rate: readonly [
            2,
            Field<number>
        ];
        readonly ns: readonly [
            3,
            Field<bigint>
        ];
    }>>;
    Tag: ObjectType<Described<{
        readonly direction: readonly [
            1,
            Field<number | "input" | "output">
        ];
        readonly info: readonly [
            2,
            Field<Record<string, string>>,
            "list"
        ];
    }>>;
    Capability: ObjectType<Described<{
        readonly info: readonly [
            1,
            Field<Record<string, string>>
        ];
    }>>;
    PeerCapability: ObjectType<{
        peers: {
            portId: number;
            param: Described<{
                readonly info: readonly [
                    1,
                    Field<Record<string, string>>
                ];
            }> | null;
        }[];
    }>;
    Profiler: ObjectType<Described<{
        readonly info: readonly [
            65537,
            Field<{
                counter?: bigint | undefined;
                loadFast?: number | undefined;
                loadMedium?: number | undefined;
                loadSlow?: number | undefined;
                xruns?: number | undefined;
            }>
        ];
        readonly clock: readonly [
            65538,
            Field<{
                transportState?: number | undefined;
                cycle?: number | undefined;
                xrunDuration?: bigint | undefined;
                id?: number | undefined;
                name?: string | undefined;
                nsec?: bigint | undefined;
                rate?: {
                    num: number;
                    denom: number;
                } | undefined;
                position?: bigint | undefined;
                duration?: bigint | undefined;
                delay?: bigint | undefined;
                rateDiff?: number | undefined;
                nextNsec?: bigint | undefined;
                flags?: number | undefined;
            }>
        ];
        readonly driverBlock: readonly [
            65539,
            Field<{
                id?: number | undefined;
                name?: string | undefined;
                previousSignal?: bigint | undefined;
                signal?: bigint | undefined;
                awake?: bigint | undefined;
                finish?: bigint | undefined;
                status?: number | undefined;
                latency?: {
                    num: number;
                    denom: number;
                } | undefined;
                xruns?: number | undefined;
            }>
        ];
        readonly followerBlock: readonly [
            131073,
            Field<{
                async?: boolean | undefined;
                id?: number | undefined;
                name?: string | undefined;
                previousSignal?: bigint | undefined;
                signal?: bigint | undefined;
                awake?: bigint | undefined;
                finish?: bigint | undefined;
                status?: number | undefined;
                latency?: {
                    num: number;
                    denom: number;
                } | undefined;
                xruns?: number | undefined;
            }>,
            "list"
        ];
        readonly followerClock: readonly [
            131074,
            Field<{
                xrunDuration?: bigint | undefined;
                id?: number | undefined;
                name?: string | undefined;
                nsec?: bigint | undefined;
                rate?: {
                    num: number;
                    denom: number;
                } | undefined;
                position?: bigint | undefined;
                duration?: bigint | undefined;
                delay?: bigint | undefined;
                rateDiff?: number | undefined;
                nextNsec?: bigint | undefined;
            }>,
            "list"
        ];
    }>>;
};
type ParamName = keyof typeof PARAMS;
type Param<Name extends ParamName> = ReturnType<(typeof PARAMS)[Name]["decode"]>;
declare function encodeParam<Name extends ParamName>(name: Name, param: NoInfer<Param<Name>>): ObjectPod;
declare function decodeParam<Name extends ParamName>(name: Name, pod: Pod): Param<Name>;
declare function printPod(pod: Pod): string;
export { type Alternatives, type AudioFormat, ChannelPosition, type Choice, ChoiceKind, type ControlFormat, type ControlValue, type Format, ObjectPod, type Param, type ParamName, PipeWireError, Pod, PodError, type PodKey, PodProperty, type PropertyFlag, type SpaEnum, type SpaJson, SpaJsonError, type VideoFormat, alternativesOf, anyOf, comparePods, decodeParam, decodePod, defaultOf, encodeParam, encodePod, encodePodInto, filterPod, fixatePod, isChoice, oneOf, parseSpaJson, podKeys, printPod, range, spaEnums, stepped, stringifySpaJson };
