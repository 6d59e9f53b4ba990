declare const PARAM_IDS: Record<"PropInfo" | "Props" | "EnumFormat" | "Format" | "Buffers" | "Meta" | "IO" | "EnumProfile" | "Profile" | "EnumPortConfig" | "PortConfig" | "EnumRoute" | "Route" | "Control" | "Latency" | "ProcessLatency" | "Tag" | "PeerEnumFormat" | "Capability" | "PeerCapability", number>;
declare const IO_TYPES: Record<"Buffers" | "Control" | "Latency" | "Range" | "Clock" | "Notify" | "Position" | "RateMatch" | "Memory" | "AsyncBuffers", number>;
declare const DATA_TYPES: Record<"MemPtr" | "MemFd" | "DmaBuf" | "MemId" | "SyncObj", number>;
declare const META_TYPES: Record<"Control" | "Header" | "VideoCrop" | "VideoDamage" | "Bitmap" | "Cursor" | "Busy" | "VideoTransform" | "SyncTimeline", number>;
declare const CONTROL_TYPES: Record<"Properties" | "Midi" | "OSC" | "UMP", number>;
declare const NODE_COMMANDS: Record<"Suspend" | "Pause" | "Start" | "Enable" | "Disable" | "Flush" | "Drain" | "Marker" | "ParamBegin" | "ParamEnd" | "RequestProcess" | "User", number>;
declare const DIRECTIONS: Record<"input" | "output", number>;
declare const AVAILABILITIES: Record<"unknown" | "no" | "yes", number>;
declare const PORT_CONFIG_MODES: Record<"none" | "passthrough" | "convert" | "dsp", number>;
declare const MEDIA_TYPES: Record<"unknown" | "audio" | "video" | "image" | "binary" | "stream" | "application", number>;
declare const MEDIA_SUBTYPES: {
    jpeg: number;
    midi: number;
    control: number;
    h264: number;
    mjpg: number;
    dv: number;
    mpegts: number;
    h263: number;
    mpeg1: number;
    mpeg2: number;
    mpeg4: number;
    xvid: number;
    vc1: number;
    vp8: number;
    vp9: number;
    bayer: number;
    h265: number;
    mp3: number;
    aac: number;
    vorbis: number;
    wma: number;
    ra: number;
    sbc: number;
    adpcm: number;
    g723: number;
    g726: number;
    g729: number;
    amr: number;
    gsm: number;
    alac: number;
    flac: number;
    ape: number;
    opus: number;
    ac3: number;
    eac3: number;
    truehd: number;
    dts: number;
    mpegh: number;
    unknown: number;
    dsp: number;
    raw: number;
    iec958: number;
    dsd: number;
};
declare const AUDIO_FORMATS: {
    U8P: number;
    S16P: number;
    S24_32P: number;
    S32P: number;
    S24P: number;
    F32P: number;
    F64P: number;
    S8P: number;
    S8: number;
    U8: number;
    S16: number;
    S16BE: number;
    U16: number;
    U16BE: number;
    S24_32: number;
    S24_32BE: number;
    U24_32: number;
    U24_32BE: number;
    S32: number;
    S32BE: number;
    U32: number;
    U32BE: number;
    S24: number;
    S24BE: number;
    U24: number;
    U24BE: number;
    S20: number;
    S20BE: number;
    U20: number;
    U20BE: number;
    S18: number;
    S18BE: number;
    U18: number;
    U18BE: number;
    F32: number;
    F32BE: number;
    F64: number;
    F64BE: number;
    ULAW: number;
    ALAW: number;
    UNKNOWN: number;
    ENCODED: number;
};
declare const PLACED_CHANNELS: Record<"UNK" | "NA" | "MONO" | "FL" | "FR" | "FC" | "LFE" | "SL" | "SR" | "FLC" | "FRC" | "RC" | "RL" | "RR" | "TC" | "TFL" | "TFC" | "TFR" | "TRL" | "TRC" | "TRR" | "RLC" | "RRC" | "FLW" | "FRW" | "LFE2" | "FLH" | "FCH" | "FRH" | "TFLC" | "TFRC" | "TSL" | "TSR" | "LLFE" | "RLFE" | "BC" | "BLC" | "BRC", number>;
type ChannelPosition = keyof typeof PLACED_CHANNELS | `AUX${number}`;
declare const CHANNEL_POSITIONS: Record<ChannelPosition, number>;
declare const IEC958_CODECS: Record<"UNKNOWN" | "PCM" | "DTS" | "AC3" | "MPEG" | "MPEG2-AAC" | "EAC3" | "TrueHD" | "DTS-HD", number>;
declare const BIT_ORDERS: Record<"unknown" | "msb" | "lsb", number>;
declare const AAC_STREAM_FORMATS: Record<"UNKNOWN" | "RAW" | "MP2ADTS" | "MP4ADTS" | "MP4LOAS" | "MP4LATM" | "ADIF" | "MP4FF", number>;
declare const WMA_PROFILES: Record<"UNKNOWN" | "WMA7" | "WMA8" | "WMA9" | "WMA10" | "WMA9-Pro" | "WMA9-Lossless" | "WMA10-Lossless", number>;
declare const AMR_BAND_MODES: Record<"UNKNOWN" | "NB" | "WB", number>;
declare const MP3_CHANNEL_MODES: Record<"UNKNOWN" | "Mono" | "Stereo" | "Joint-stereo" | "Dual", number>;
declare const DTS_EXTENSIONS: Record<"UNKNOWN" | "NONE" | "HRA" | "MA", number>;
declare const VOLUME_RAMP_SCALES: Record<"INVALID" | "LINEAR" | "CUBIC", number>;
declare const BLUETOOTH_CODECS: {
    lc3: number;
    g722: number;
    cvsd: number;
    msbc: number;
    lc3_swb: number;
    lc3_a127: number;
    aac: number;
    sbc: number;
    sbc_xq: number;
    mpeg: number;
    aac_eld: number;
    aptx: number;
    aptx_hd: number;
    ldac: number;
    aptx_ll: number;
    aptx_ll_duplex: number;
    faststream: number;
    faststream_duplex: number;
    lc3plus_hr: number;
    opus_05: number;
    opus_05_51: number;
    opus_05_71: number;
    opus_05_duplex: number;
    opus_05_pro: number;
    opus_g: number;
};
declare const VIDEO_FORMATS: Record<"UNKNOWN" | "ENCODED" | "I420" | "YV12" | "YUY2" | "UYVY" | "AYUV" | "RGBx" | "BGRx" | "xRGB" | "xBGR" | "RGBA" | "BGRA" | "ARGB" | "ABGR" | "RGB" | "BGR" | "Y41B" | "Y42B" | "YVYU" | "Y444" | "v210" | "v216" | "NV12" | "NV21" | "GRAY8" | "GRAY16_BE" | "GRAY16_LE" | "v308" | "RGB16" | "BGR16" | "RGB15" | "BGR15" | "UYVP" | "A420" | "RGB8P" | "YUV9" | "YVU9" | "IYU1" | "ARGB64" | "AYUV64" | "r210" | "I420_10BE" | "I420_10LE" | "I422_10BE" | "I422_10LE" | "Y444_10BE" | "Y444_10LE" | "GBR" | "GBR_10BE" | "GBR_10LE" | "NV16" | "NV24" | "NV12_64Z32" | "A420_10BE" | "A420_10LE" | "A422_10BE" | "A422_10LE" | "A444_10BE" | "A444_10LE" | "NV61" | "P010_10BE" | "P010_10LE" | "IYU2" | "VYUY" | "GBRA" | "GBRA_10BE" | "GBRA_10LE" | "GBR_12BE" | "GBR_12LE" | "GBRA_12BE" | "GBRA_12LE" | "I420_12BE" | "I420_12LE" | "I422_12BE" | "I422_12LE" | "Y444_12BE" | "Y444_12LE" | "RGBA_F16" | "RGBA_F32" | "xRGB_210LE" | "xBGR_210LE" | "RGBx_102LE" | "BGRx_102LE" | "ARGB_210LE" | "ABGR_210LE" | "RGBA_102LE" | "BGRA_102LE", number>;
declare const INTERLACE_MODES: Record<"progressive" | "interleaved" | "mixed" | "fields", number>;
declare const COLOR_RANGES: Record<"unknown" | "0-255" | "16-235", number>;
declare const COLOR_MATRICES: Record<"unknown" | "rgb" | "fcc" | "bt709" | "bt601" | "smpte240m" | "bt2020", number>;
declare const TRANSFER_FUNCTIONS: Record<"unknown" | "bt709" | "bt601" | "smpte240m" | "gamma10" | "gamma18" | "gamma20" | "gamma22" | "srgb" | "gamma28" | "log100" | "log316" | "bt2020-12" | "adobergb" | "bt2020-10" | "smpte2084" | "arib-std-b67", number>;
declare const COLOR_PRIMARIES: Record<"unknown" | "bt709" | "smpte240m" | "bt2020" | "adobergb" | "bt470m" | "bt470bg" | "smpte170m" | "film" | "smptest428" | "smpterp431" | "smpteeg432" | "ebu3213", number>;
declare const H264_STREAM_FORMATS: Record<"unknown" | "avc" | "avc3" | "bytestream", number>;
declare const H265_STREAM_FORMATS: Record<"unknown" | "bytestream" | "hvc1" | "hev1", number>;
declare const H26X_ALIGNMENTS: Record<"unknown" | "au" | "nal", number>;
declare const PROPERTY_FLAGS: {
    readOnly: number;
    hardware: number;
    hintDict: number;
    mandatory: number;
    dontFixate: number;
    drop: number;
};
type Direction = keyof typeof DIRECTIONS;
interface PodValues {
    None: null;
    Bool: boolean;
    Id: number;
    Int: number;
    Long: bigint;
    Float: number;
    Double: number;
    String: string;
    Bytes: Uint8Array;
    Rectangle: {
        width: number;
        height: number;
    };
    Fraction: {
        num: number;
        denom: number;
    };
    Bitmap: Uint8Array;
    Pointer: {
        type: number;
        address: bigint;
    };
    Fd: bigint;
}
type PodValueType = keyof PodValues;
type ValuePod = {
    [Type in PodValueType]: {
        type: Type;
        value: PodValues[Type];
    };
}[PodValueType];
type PodItems = {
    [Type in PodValueType]: {
        itemType: Type;
        values: PodValues[Type][];
    };
}[PodValueType];
type ArrayPod = {
    type: "Array";
} & PodItems;
type ChoiceKind = "None" | "Range" | "Step" | "Enum" | "Flags";
type ChoicePod = {
    type: "Choice";
    kind: ChoiceKind | number;
    flags?: number;
} & PodItems;
interface StructPod {
    type: "Struct";
    fields: Pod[];
}
interface PodProperty {
    key: number;
    flags?: number;
    value: Pod;
}
interface ObjectPod {
    type: "Object";
    objectType: number;
    id: number;
    properties: PodProperty[];
}
interface PodControl {
    offset: number;
    controlType: number;
    value: Pod;
}
interface SequencePod {
    type: "Sequence";
    unit: number;
    controls: PodControl[];
}
interface RawPod {
    type: "Raw";
    typeId: number;
    body: Uint8Array;
}
type Pod = ValuePod | ArrayPod | ChoicePod | StructPod | ObjectPod | SequencePod | RawPod;
declare const TYPE_IDS: {
    readonly None: 1;
    readonly Bool: 2;
    readonly Id: 3;
    readonly Int: 4;
    readonly Long: 5;
    readonly Float: 6;
    readonly Double: 7;
    readonly String: 8;
    readonly Bytes: 9;
    readonly Rectangle: 10;
    readonly Fraction: 11;
    readonly Bitmap: 12;
    readonly Array: 13;
    readonly Struct: 14;
    readonly Object: 15;
    readonly Sequence: 16;
    readonly Pointer: 17;
    readonly Fd: 18;
    readonly Choice: 19;
};
declare const padded: (size: number) => number;
export { type ArrayPod as A, BIT_ORDERS as B, type ChoiceKind as C, type Direction as D, MEDIA_TYPES as E, META_TYPES as F, MP3_CHANNEL_MODES as G, H264_STREAM_FORMATS as H, IEC958_CODECS as I, PARAM_IDS as J, PORT_CONFIG_MODES as K, TYPE_IDS as L, MEDIA_SUBTYPES as M, NODE_COMMANDS as N, type ObjectPod as O, type Pod as P, VIDEO_FORMATS as Q, type RawPod as R, type SequencePod as S, TRANSFER_FUNCTIONS as T, VOLUME_RAMP_SCALES as U, type ValuePod as V, WMA_PROFILES as W, padded as X, type ChannelPosition as a, PROPERTY_FLAGS as b, type PodProperty as c, type ChoicePod as d, type PodControl as e, type PodItems as f, type PodValueType as g, type PodValues as h, type StructPod as i, AAC_STREAM_FORMATS as j, AMR_BAND_MODES as k, AUDIO_FORMATS as l, AVAILABILITIES as m, BLUETOOTH_CODECS as n, CHANNEL_POSITIONS as o, COLOR_MATRICES as p, COLOR_PRIMARIES as q, COLOR_RANGES as r, CONTROL_TYPES as s, DATA_TYPES as t, DIRECTIONS as u, DTS_EXTENSIONS as v, H265_STREAM_FORMATS as w, H26X_ALIGNMENTS as x, INTERLACE_MODES as y, IO_TYPES as z };
