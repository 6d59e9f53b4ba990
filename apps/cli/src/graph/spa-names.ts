// SPA's own names for keys and Ids, such as Spa:Enum:AudioFormat:S16LE, which scripts look for.
import { podKeys, spaEnums } from '@pipewire-ts/spa-pod';

/** Gives an Id's full name. */
export type IdNames = (id: number) => string | undefined;

export interface SpaKey {
  name: string;
  shortName: string;
  ids: IdNames;
}

export const shortName = (name: string): string => name.slice(name.lastIndexOf(':') + 1);

const POD_TYPES = `:None:Bool:Id:Int:Long:Float:Double:String:Bytes:Rectangle:Fraction:Bitmap:Array`
  .split(':')
  .concat('Pod:Struct', 'Pod:Object', 'Pod:Sequence', 'Pointer', 'Fd', 'Pod:Choice', 'Pod');

/** An Id of no known enumeration is read as a POD type. */
export const podTypeName: IdNames = (id) => (id in POD_TYPES ? `Spa:${POD_TYPES[id]}` : undefined);

const FIRST_OBJECT = 0x40001;
const OBJECTS =
  'PropInfo Props Format Buffers Meta IO Profile PortConfig Route Profiler Latency ProcessLatency Tag PeerParam Dict'.split(
    ' ',
  );

export function objectName(objectType: number): string | undefined {
  const name = OBJECTS[objectType - FIRST_OBJECT];
  return name && `Spa:Pod:Object:${/^(Profiler|PeerParam)$/.test(name) ? '' : 'Param:'}${name}`;
}

export function paramName(id: number): string | undefined {
  const name = spaEnums.param.toName(id);
  return typeof name === 'string' ? `Spa:Enum:ParamId:${name}` : undefined;
}

/** By key, after the object's name: the enumeration that its Ids belong to. */
const ENUMERATIONS: Partial<Record<string, string>> = {
  'PropInfo:id': 'Pod:Object:Param:Props',
  'Props:bluetoothAudioCodec': 'Enum:BluetoothAudioCodec',
  'Props:channelMap': 'Enum:AudioChannel',
  'Props:iec958Codecs': 'Enum:AudioIEC958Codec',
  'Props:volumeRampScale': 'Enum:AudioVolumeRampScale',
  'Format:mediaType': 'Enum:MediaType',
  'Format:mediaSubtype': 'Enum:MediaSubtype',
  'Format:Audio:format': 'Enum:AudioFormat',
  'Format:Audio:position': 'Enum:AudioChannel',
  'Format:Audio:iec958Codec': 'Enum:AudioIEC958Codec',
  'Format:Audio:bitorder': 'Enum:ParamBitorder',
  'Format:Audio:AAC:streamFormat': 'Enum:AudioAACStreamFormat',
  'Format:Audio:WMA:profile': 'Enum:AudioWMAProfile',
  'Format:Audio:AMR:bandMode': 'Enum:AudioAMRBandMode',
  'Format:Audio:MP3:channelMode': 'Enum:AudioMP3ChannelMode',
  'Format:Audio:DTS:extType': 'Enum:AudioDTSExtType',
  'Format:Video:format': 'Enum:VideoFormat',
  'Format:Video:interlaceMode': 'Enum:VideoInterlaceMode',
  'Format:Video:colorRange': 'Enum:VideoColorRange',
  'Format:Video:colorMatrix': 'Enum:VideoColorMatrix',
  'Format:Video:transferFunction': 'Enum:VideoTransferFunction',
  'Format:Video:colorPrimaries': 'Enum:VideoColorPrimaries',
  'Meta:type': 'Pointer:Meta',
  'IO:id': 'Enum:IO',
  'PortConfig:mode': 'Enum:ParamPortConfigMode',
  available: 'Enum:ParamAvailability',
  direction: 'Enum:Direction',
};

const RESPELT_IDS: Partial<Record<string, string>> = {
  'Enum:Direction:input': 'Enum:Direction:Input',
  'Enum:Direction:output': 'Enum:Direction:Output',
  'Pointer:Meta:VideoCrop': 'Pointer:Meta:Region:VideoCrop',
  'Pointer:Meta:VideoDamage': 'Pointer:Meta:Array:Region:VideoDamage',
};

function idName(enumeration: string, name: string): string {
  const littleEndian = enumeration === 'Enum:AudioFormat' && /^[SUF](?!8$)[\d_]+$/.test(name);
  const path = `${enumeration}:${name}${littleEndian ? 'LE' : ''}`;
  return `Spa:${RESPELT_IDS[path] ?? path}`;
}

const AUDIO_CODEC_KEYS = { first: 0x1000b, codecs: ['AAC', 'WMA', 'AMR', 'MP3', 'DTS'] };
const FORMAT_GROUPS: Partial<Record<number, string>> = { 1: 'Audio', 2: 'Video', 6: 'Control' };
const FIRST_BLOCK_KEY = 3;

/** The parts of a key's name after the object's. PipeWire 1.6 has none for H.265's keys. */
function keyPath(object: string, key: number, name: string): (string | undefined)[] {
  if (object === 'Buffers' && key >= FIRST_BLOCK_KEY) return ['BlockInfo', name];
  if (object !== 'Format' || name === 'deviceId') return [name];
  if (name.startsWith('h265')) return [];
  if (name.startsWith('h264')) return ['Video', 'H264', name[4].toLowerCase() + name.slice(5)];
  return [FORMAT_GROUPS[key >> 16], AUDIO_CODEC_KEYS.codecs[key - AUDIO_CODEC_KEYS.first], name];
}

const keysByType = new Map<number, Map<number, SpaKey>>();

export function spaKeys(objectType: number): Map<number, SpaKey> {
  let keys = keysByType.get(objectType);
  if (keys) return keys;
  keysByType.set(objectType, (keys = new Map<number, SpaKey>()));
  const object = OBJECTS[objectType - FIRST_OBJECT];
  for (const [key, { name, ids }] of podKeys(objectType)) {
    const path = keyPath(object, key, name).filter(Boolean).join(':');
    if (!path) continue;
    const enumeration = ENUMERATIONS[`${object}:${path}`] ?? ENUMERATIONS[path];
    const names =
      enumeration && new Map(ids?.names.map((id) => [ids.toId(id), idName(enumeration, id)]));
    keys.set(key, {
      name: `${objectName(objectType)}:${path}`,
      shortName: shortName(path),
      ids: names ? (id) => names.get(id) : podTypeName,
    });
  }
  return keys;
}
