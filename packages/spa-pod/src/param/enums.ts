import { PodError } from '../errors.js';
import * as spa from './spa-types.js';

/** The number of each name in an enumeration. */
export type Names<Name extends string> = Record<Name, number>;

export function idOf<Name extends string>(names: Names<Name>, name: Name | number): number {
  if (typeof name === 'number') return name;
  if (Object.hasOwn(names, name)) return names[name];
  throw new PodError(`Expected one of ${Object.keys(names).join(', ')}; got '${String(name)}'.`);
}

/** A number that has no name passes through. */
export function nameOf<Name extends string>(names: Names<Name>, id: number): Name | number {
  return (Object.keys(names) as Name[]).find((name) => names[name] === id) ?? id;
}

/** One of SPA's enumerations. Numbers that have no name pass through in both directions. */
export interface SpaEnum<Name extends string> {
  /** Every name that this release knows. */
  readonly names: readonly Name[];
  /** A name's number. A number passes through. */
  toId(name: Name | number): number;
  /** A number's name, or the number if it has none. */
  toName(id: number): Name | number;
}

export function spaEnum<Name extends string>(names: Names<Name>): SpaEnum<Name> {
  return {
    names: Object.keys(names) as Name[],
    toId: (name) => idOf(names, name),
    toName: (id) => nameOf(names, id),
  };
}

/** SPA's enumerations, for work with raw PODs. Typed params take and give the names themselves. */
export const spaEnums = {
  aacStreamFormat: spaEnum(spa.AAC_STREAM_FORMATS),
  amrBandMode: spaEnum(spa.AMR_BAND_MODES),
  audioFormat: spaEnum(spa.AUDIO_FORMATS),
  availability: spaEnum(spa.AVAILABILITIES),
  bitOrder: spaEnum(spa.BIT_ORDERS),
  bluetoothCodec: spaEnum(spa.BLUETOOTH_CODECS),
  channelPosition: spaEnum(spa.CHANNEL_POSITIONS),
  colorMatrix: spaEnum(spa.COLOR_MATRICES),
  colorPrimaries: spaEnum(spa.COLOR_PRIMARIES),
  colorRange: spaEnum(spa.COLOR_RANGES),
  controlType: spaEnum(spa.CONTROL_TYPES),
  dataType: spaEnum(spa.DATA_TYPES),
  direction: spaEnum(spa.DIRECTIONS),
  dtsExtension: spaEnum(spa.DTS_EXTENSIONS),
  h264StreamFormat: spaEnum(spa.H264_STREAM_FORMATS),
  h265StreamFormat: spaEnum(spa.H265_STREAM_FORMATS),
  h26xAlignment: spaEnum(spa.H26X_ALIGNMENTS),
  iec958Codec: spaEnum(spa.IEC958_CODECS),
  interlaceMode: spaEnum(spa.INTERLACE_MODES),
  ioType: spaEnum(spa.IO_TYPES),
  mediaSubtype: spaEnum(spa.MEDIA_SUBTYPES),
  mediaType: spaEnum(spa.MEDIA_TYPES),
  metaType: spaEnum(spa.META_TYPES),
  mp3ChannelMode: spaEnum(spa.MP3_CHANNEL_MODES),
  nodeCommand: spaEnum(spa.NODE_COMMANDS),
  param: spaEnum(spa.PARAM_IDS),
  portConfigMode: spaEnum(spa.PORT_CONFIG_MODES),
  propertyFlag: spaEnum(spa.PROPERTY_FLAGS),
  transferFunction: spaEnum(spa.TRANSFER_FUNCTIONS),
  videoFormat: spaEnum(spa.VIDEO_FORMATS),
  volumeRampScale: spaEnum(spa.VOLUME_RAMP_SCALES),
  wmaProfile: spaEnum(spa.WMA_PROFILES),
};
