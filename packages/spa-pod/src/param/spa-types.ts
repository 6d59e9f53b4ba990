// SPA's enumerations as of PipeWire 1.6, by name.

type Words<Text extends string, Found = never> = Text extends `${infer Word} ${infer Rest}`
  ? Words<Rest, Found | Word>
  : Found | Text;

/** Numbers the space-separated names from `first` on. */
function counted<const Text extends string>(
  first: number,
  ...lines: Text[]
): Record<Words<Text>, number> {
  const names = lines.join(' ').split(' ');
  // An object without a prototype starts as a dictionary, so V8 makes no class for each name.
  const table = Object.create(null) as Record<string, number>;
  for (let index = 0; index < names.length; index++) table[names[index]] = first + index;
  return Object.setPrototypeOf(table, Object.prototype) as Record<Words<Text>, number>;
}

export const PARAM_IDS = counted(
  1,
  'PropInfo Props EnumFormat Format Buffers Meta IO EnumProfile Profile EnumPortConfig PortConfig',
  'EnumRoute Route Control Latency ProcessLatency Tag PeerEnumFormat Capability PeerCapability',
);
export const IO_TYPES = counted(
  1,
  'Buffers Range Clock Latency Control Notify Position RateMatch Memory AsyncBuffers',
);
export const DATA_TYPES = counted(1, 'MemPtr MemFd DmaBuf MemId SyncObj');
export const META_TYPES = counted(
  1,
  'Header VideoCrop VideoDamage Bitmap Cursor Control Busy VideoTransform SyncTimeline',
);
export const CONTROL_TYPES = counted(1, 'Properties Midi OSC UMP');
export const NODE_COMMANDS = counted(
  0,
  'Suspend Pause Start Enable Disable Flush Drain Marker ParamBegin ParamEnd RequestProcess User',
);
export const DIRECTIONS = counted(0, 'input output');
export const AVAILABILITIES = counted(0, 'unknown no yes');
export const PORT_CONFIG_MODES = counted(0, 'none passthrough convert dsp');
export const MEDIA_TYPES = counted(0, 'unknown audio video image binary stream application');
export const MEDIA_SUBTYPES = {
  ...counted(0, 'unknown raw dsp iec958 dsd'),
  ...counted(
    0x10001,
    'mp3 aac vorbis wma ra sbc adpcm g723 g726 g729 amr gsm alac flac ape opus',
    'ac3 eac3 truehd dts mpegh',
  ),
  ...counted(0x20001, 'h264 mjpg dv mpegts h263 mpeg1 mpeg2 mpeg4 xvid vc1 vp8 vp9 bayer h265'),
  jpeg: 0x30001,
  midi: 0x50001,
  control: 0x60001,
};

/** Little-endian unless the name ends in BE; planar if it ends in P. */
export const AUDIO_FORMATS = {
  ...counted(0, 'UNKNOWN ENCODED'),
  ...counted(
    0x101,
    'S8 U8 S16 S16BE U16 U16BE S24_32 S24_32BE U24_32 U24_32BE S32 S32BE U32 U32BE S24 S24BE',
    'U24 U24BE S20 S20BE U20 U20BE S18 S18BE U18 U18BE F32 F32BE F64 F64BE ULAW ALAW',
  ),
  ...counted(0x201, 'U8P S16P S24_32P S32P S24P F32P F64P S8P'),
};

const PLACED_CHANNELS = counted(
  0,
  'UNK NA MONO FL FR FC LFE SL SR FLC FRC RC RL RR TC TFL TFC TFR TRL TRC TRR RLC RRC FLW FRW',
  'LFE2 FLH FCH FRH TFLC TFRC TSL TSR LLFE RLFE BC BLC BRC',
);

/** Where a channel's speaker or microphone stands, such as `'FL'`; `'AUX0'` to `'AUX63'` have no place. */
export type ChannelPosition = keyof typeof PLACED_CHANNELS | `AUX${number}`;

export const CHANNEL_POSITIONS: Record<ChannelPosition, number> = {
  ...PLACED_CHANNELS,
  ...counted(0x1000, ...Array.from({ length: 64 }, (_, index) => `AUX${index}`)),
};

export const IEC958_CODECS = counted(0, 'UNKNOWN PCM DTS AC3 MPEG MPEG2-AAC EAC3 TrueHD DTS-HD');
export const BIT_ORDERS = counted(0, 'unknown msb lsb');
export const AAC_STREAM_FORMATS = counted(
  0,
  'UNKNOWN RAW MP2ADTS MP4ADTS MP4LOAS MP4LATM ADIF MP4FF',
);
export const WMA_PROFILES = counted(
  0,
  'UNKNOWN WMA7 WMA8 WMA9 WMA10 WMA9-Pro WMA9-Lossless WMA10-Lossless',
);
export const AMR_BAND_MODES = counted(0, 'UNKNOWN NB WB');
export const MP3_CHANNEL_MODES = counted(0, 'UNKNOWN Mono Stereo Joint-stereo Dual');
export const DTS_EXTENSIONS = counted(0, 'UNKNOWN NONE HRA MA');
export const VOLUME_RAMP_SCALES = counted(0, 'INVALID LINEAR CUBIC');
export const BLUETOOTH_CODECS = {
  ...counted(
    1,
    'sbc sbc_xq mpeg aac aac_eld aptx aptx_hd ldac aptx_ll aptx_ll_duplex faststream',
    'faststream_duplex lc3plus_hr opus_05 opus_05_51 opus_05_71 opus_05_duplex opus_05_pro opus_g',
  ),
  ...counted(0x100, 'cvsd msbc lc3_swb lc3_a127'),
  lc3: 0x200,
  g722: 0x300,
};

export const VIDEO_FORMATS = counted(
  0,
  'UNKNOWN ENCODED I420 YV12 YUY2 UYVY AYUV RGBx BGRx xRGB xBGR RGBA BGRA ARGB ABGR RGB BGR Y41B',
  'Y42B YVYU Y444 v210 v216 NV12 NV21 GRAY8 GRAY16_BE GRAY16_LE v308 RGB16 BGR16 RGB15 BGR15 UYVP',
  'A420 RGB8P YUV9 YVU9 IYU1 ARGB64 AYUV64 r210 I420_10BE I420_10LE I422_10BE I422_10LE Y444_10BE',
  'Y444_10LE GBR GBR_10BE GBR_10LE NV16 NV24 NV12_64Z32 A420_10BE A420_10LE A422_10BE A422_10LE',
  'A444_10BE A444_10LE NV61 P010_10BE P010_10LE IYU2 VYUY GBRA GBRA_10BE GBRA_10LE GBR_12BE',
  'GBR_12LE GBRA_12BE GBRA_12LE I420_12BE I420_12LE I422_12BE I422_12LE Y444_12BE Y444_12LE',
  'RGBA_F16 RGBA_F32 xRGB_210LE xBGR_210LE RGBx_102LE BGRx_102LE ARGB_210LE ABGR_210LE',
  'RGBA_102LE BGRA_102LE',
);
export const INTERLACE_MODES = counted(0, 'progressive interleaved mixed fields');
export const COLOR_RANGES = counted(0, 'unknown 0-255 16-235');
export const COLOR_MATRICES = counted(0, 'unknown rgb fcc bt709 bt601 smpte240m bt2020');
export const TRANSFER_FUNCTIONS = counted(
  0,
  'unknown gamma10 gamma18 gamma20 gamma22 bt709 smpte240m srgb gamma28 log100 log316 bt2020-12',
  'adobergb bt2020-10 smpte2084 arib-std-b67 bt601',
);
export const COLOR_PRIMARIES = counted(
  0,
  'unknown bt709 bt470m bt470bg smpte170m smpte240m film bt2020 adobergb smptest428 smpterp431',
  'smpteeg432 ebu3213',
);
export const H264_STREAM_FORMATS = counted(0, 'unknown avc avc3 bytestream');
export const H265_STREAM_FORMATS = counted(0, 'unknown hvc1 hev1 bytestream');
export const H26X_ALIGNMENTS = counted(0, 'unknown au nal');

/** The flags of an object's property, as bits. */
export const PROPERTY_FLAGS = {
  readOnly: 1,
  hardware: 2,
  hintDict: 4,
  mandatory: 8,
  dontFixate: 16,
  drop: 32,
};

/** Which way data flows through a port or a route. */
export type Direction = keyof typeof DIRECTIONS;
