import { arrayOf, fraction, id, int, long, mask, named, negotiable, plain } from './fields.js';
import { objectType, unwrapped, type Described, type ObjectType } from './object-type.js';
import * as spa from './spa-types.js';

const MEDIA = {
  mediaType: [1, named(spa.MEDIA_TYPES)],
  /**
   * `'raw'` for plain samples or pixels, `'dsp'` for one channel of the graph's audio, or a codec.
   */
  mediaSubtype: [2, negotiable(named(spa.MEDIA_SUBTYPES))],
} as const;

const AUDIO = {
  ...MEDIA,
  /**
   * How a sample is stored: little-endian unless the name ends in `BE`, and planar if it ends in
   * `P`.
   */
  format: [0x10001, negotiable(named(spa.AUDIO_FORMATS))],
  flags: [0x10002, negotiable(int)],
  /** Frames per second. */
  rate: [0x10003, negotiable(int)],
  /** The samples in each frame. */
  channels: [0x10004, negotiable(int)],
  /** Each channel's speaker position, such as `['FL', 'FR']`. */
  position: [0x10005, arrayOf('Id', named(spa.CHANNEL_POSITIONS))],
  /** The codec that passes through S/PDIF or HDMI, for the subtype `'iec958'`. */
  iec958Codec: [0x10006, negotiable(named(spa.IEC958_CODECS))],
  /** Which bit of a DSD byte comes first. */
  bitorder: [0x10007, negotiable(named(spa.BIT_ORDERS))],
  /** The bytes of one DSD channel that come before the next channel's. */
  interleave: [0x10008, negotiable(int)],
  /** Bits per second, for a codec. */
  bitrate: [0x10009, negotiable(int)],
  blockAlign: [0x1000a, negotiable(int)],
  streamFormat: [0x1000b, negotiable(named(spa.AAC_STREAM_FORMATS))],
  profile: [0x1000c, negotiable(named(spa.WMA_PROFILES))],
  bandMode: [0x1000d, negotiable(named(spa.AMR_BAND_MODES))],
  channelMode: [0x1000e, negotiable(named(spa.MP3_CHANNEL_MODES))],
  extType: [0x1000f, negotiable(named(spa.DTS_EXTENSIONS))],
} as const;

const VIDEO = {
  ...MEDIA,
  /** The layout of raw pixels, such as `'BGRx'` or `'I420'`. */
  format: [0x20001, negotiable(named(spa.VIDEO_FORMATS))],
  /** DRM's code for a DMA-BUF's tiling. A format without a modifier is for shared memory. */
  modifier: [0x20002, negotiable(long)],
  /** In pixels. */
  size: [0x20003, negotiable(plain('Rectangle'))],
  /** Frames per second. 0/1 means that frames come at no fixed rate. */
  framerate: [0x20004, negotiable(fraction)],
  /** The most frames per second, where `framerate` is 0/1. */
  maxFramerate: [0x20005, negotiable(fraction)],
  views: [0x20006, negotiable(int)],
  interlaceMode: [0x20007, negotiable(named(spa.INTERLACE_MODES))],
  /** The width of a pixel over its height. */
  pixelAspectRatio: [0x20008, negotiable(fraction)],
  multiviewMode: [0x20009, negotiable(id)],
  multiviewFlags: [0x2000a, negotiable(id)],
  chromaSite: [0x2000b, negotiable(id)],
  colorRange: [0x2000c, negotiable(named(spa.COLOR_RANGES))],
  colorMatrix: [0x2000d, negotiable(named(spa.COLOR_MATRICES))],
  transferFunction: [0x2000e, negotiable(named(spa.TRANSFER_FUNCTIONS))],
  colorPrimaries: [0x2000f, negotiable(named(spa.COLOR_PRIMARIES))],
  profile: [0x20010, negotiable(int)],
  level: [0x20011, negotiable(int)],
  h264StreamFormat: [0x20012, negotiable(named(spa.H264_STREAM_FORMATS))],
  h264Alignment: [0x20013, negotiable(named(spa.H26X_ALIGNMENTS))],
  h265StreamFormat: [0x20014, negotiable(named(spa.H265_STREAM_FORMATS))],
  h265Alignment: [0x20015, negotiable(named(spa.H26X_ALIGNMENTS))],
  /** The bytes of the `dev_t` of the DRM device that the DMA-BUFs are for. */
  deviceId: [0x20016, negotiable(plain('Bytes'))],
} as const;

const CONTROL = { ...MEDIA, types: [0x60001, negotiable(mask(spa.CONTROL_TYPES))] } as const;

/** An audio format, or a set of them. */
export type AudioFormat = Described<typeof AUDIO> & { mediaType: 'audio' };
/** A video or image format, or a set of them. */
export type VideoFormat = Described<typeof VIDEO> & {
  /** `'image'` is for still pictures, such as JPEG. */
  mediaType: 'video' | 'image';
};
/** The format of MIDI and other timed events, or of media that this release does not know. */
export type ControlFormat = Described<typeof CONTROL> & {
  /** MIDI is `'application'`, with the subtype `'control'`. */
  mediaType: 'application' | 'binary' | 'stream' | 'unknown' | number;
};
/** What a port carries. Test `mediaType` to tell them apart. */
export type Format = AudioFormat | VideoFormat | ControlFormat;

const TYPE_ID = 0x40003;
const variants = {
  audio: objectType(TYPE_ID, 'Format', AUDIO),
  video: objectType(TYPE_ID, 'Format', VIDEO),
  other: objectType(TYPE_ID, 'Format', CONTROL),
};

function variantFor(mediaType: unknown): ObjectType<object> {
  if (mediaType === 'audio') return variants.audio;
  return mediaType === 'video' || mediaType === 'image' ? variants.video : variants.other;
}

/** Audio and video use the same names for different keys, so the media type picks the table. */
export const format: ObjectType<Format> = {
  typeId: TYPE_ID,
  name: 'Format',
  keys: [AUDIO, VIDEO, CONTROL],
  encode: (value, id) => variantFor(value.mediaType).encode(value, id),
  decode(pod) {
    const [key, field] = MEDIA.mediaType;
    const property = pod.properties.find((candidate) => candidate.key === key);
    return variantFor(property && field.decode(unwrapped(property.value))).decode(pod) as Format;
  },
};
