// The stsd box, which names a track's codec and holds its configuration.
import { layoutPositions } from '../../formats/apple-layout.js';
import { SAMPLE_BYTES, type PcmEncoding } from '../../formats/pcm.js';
import type { Coding } from '../packet-codec.js';
import { bodiesIn, VERSION_BYTES } from './boxes.js';

const MAX_ENTRY_BYTES = 1 << 16;
/** Where an entry's boxes begin, in each of QuickTime's versions. */
const BOXES_AT = [36, 52, 72];
const [ES_TAG, DECODER_TAG, CONFIG_TAG] = [3, 4, 5];
const AAC_OBJECTS = [0x40, 0x66, 0x67, 0x68];
const MPEG_OBJECTS = [0x69, 0x6b];
const [IS_FLOAT, IS_BIG_ENDIAN, IS_SIGNED] = [1, 2, 4];

const DRM = 'audio that is protected by DRM';
// prettier-ignore
const OTHER_CODECS: Record<string, string> = {
  drms: DRM, enca: DRM, aavd: DRM,
  'ac-3': 'AC-3', 'ec-3': 'E-AC-3', 'ac-4': 'AC-4', mlpa: 'Dolby TrueHD', dtsc: 'DTS', dtsh: 'DTS', dtsl: 'DTS',
  dtse: 'DTS', samr: 'AMR', sawb: 'AMR-WB', ima4: 'IMA ADPCM', QDM2: 'QDesign audio', QDMC: 'QDesign audio',
  Qclp: 'Qualcomm PureVoice', MAC3: 'MACE', MAC6: 'MACE', mha1: 'MPEG-H audio', mhm1: 'MPEG-H audio',
};
const OTHER_OBJECTS: Record<number, string> = { 0xa5: 'AC-3', 0xa9: 'DTS', 0xdd: 'Vorbis in MP4' };

/** Gives the codec's name if it is not one that is read. */
export function codingOf(stsd: Buffer, timescale: number): Coding | string {
  const entry = stsd.subarray(8, 8 + Math.min(stsd.readUInt32BE(8), MAX_ENTRY_BYTES));
  const type = entry.toString('latin1', 4, 8);
  // Version 1 of the box is ISO's, whose entries never grow.
  const version = stsd[0] === 0 ? entry.readUInt16BE(16) : 0;
  const outer = bodiesIn(entry.subarray(BOXES_AT[version] ?? BOXES_AT[0]));
  const boxes = new Map([...outer, ...bodiesIn(outer.get('wave') ?? Buffer.alloc(0))]);
  const body = (name: string, from = VERSION_BYTES): Buffer =>
    boxes.get(name)?.subarray(from) ?? Buffer.alloc(0);

  if (type === 'mp4a') return mpeg4Coding(body('esds'));
  if (type === '.mp3' || type === '.mp2' || type === 'ms\0U')
    return { codec: 'mpeg', config: entry };
  if (type === 'alac') return { codec: 'alac', config: body('alac') };
  if (type === 'fLaC') return { codec: 'flac', config: body('dfLa', VERSION_BYTES + 4) };
  if (type === 'Opus') return { codec: 'opus', config: opusHead(body('dOps', 0)) };

  const format = pcmEncoding(type, entry, version, boxes);
  if (!format) return OTHER_CODECS[type] ?? `the codec ${JSON.stringify(type)}`;
  const channels = version === 2 ? entry.readUInt32BE(48) : entry.readUInt16BE(24);
  // The older field has only 16 bits for the rate.
  const shortRate = timescale > 0xffff ? timescale : entry.readUInt16BE(32);
  const rate = version === 2 ? Math.round(entry.readDoubleBE(40)) : shortRate;
  const positions = layoutPositions(body('chan'), channels);
  return { codec: 'pcm', format: { format, rate, channels, positions } };
}

function pcmEncoding(
  type: string,
  entry: Buffer,
  version: number,
  boxes: Map<string, Buffer>,
): PcmEncoding | undefined {
  const bits = version === 2 ? entry.readUInt32BE(56) : entry.readUInt16BE(26);
  const known = (kind: string, width: number, big: boolean): PcmEncoding | undefined => {
    const name = `${kind}${width}${big && width > 8 ? 'BE' : ''}`;
    return name in SAMPLE_BYTES ? (name as PcmEncoding) : undefined;
  };
  const big = !boxes.get('enda')?.at(-1);
  if (type === 'ulaw' || type === 'alaw') return type === 'ulaw' ? 'ULAW' : 'ALAW';
  if (type === 'raw ') return known(bits === 8 ? 'U' : 'S', bits, true);
  if (type === 'twos' || type === 'sowt') return known('S', bits, type === 'twos');
  if (type === 'in24' || type === 'in32') return known('S', Number(type.slice(2)), big);
  if (type === 'fl32' || type === 'fl64') return known('F', Number(type.slice(2)), big);
  if (type === 'ipcm' || type === 'fpcm') {
    const [little, width] = boxes.get('pcmC')?.subarray(VERSION_BYTES) ?? [];
    return known(type === 'ipcm' ? 'S' : 'F', width, !(little & 1));
  }
  // Samples that do not fill their bytes are not read.
  if (
    type !== 'lpcm' ||
    version !== 2 ||
    8 * entry.readUInt32BE(64) !== bits * entry.readUInt32BE(48)
  )
    return undefined;
  const flags = entry.readUInt32BE(60);
  const kind = flags & IS_FLOAT ? 'F' : flags & IS_SIGNED ? 'S' : 'U';
  return known(kind, bits, (flags & IS_BIG_ENDIAN) > 0);
}

/** The body of the descriptor that the bytes begin with, if it has that tag. */
function descriptor(bytes: Buffer, tag: number): Buffer {
  if (bytes[0] !== tag) return Buffer.alloc(0);
  let [at, size] = [1, 0];
  do size = 128 * size + (bytes[at] & 0x7f);
  while (bytes[at++] & 0x80 && at <= 4);
  return bytes.subarray(at, at + size);
}

/** Reads the descriptors of an esds box, which CAF has too. Gives the name of a codec that is not read. */
export function mpeg4Coding(esds: Buffer): Coding | string {
  const stream = descriptor(esds, ES_TAG);
  const flags = stream.readUInt8(2);
  // Optional fields: a stream that this one depends on, a URL, and a stream with the clock.
  let at = flags & 0x80 ? 5 : 3;
  if (flags & 0x40) at += 1 + stream[at];
  if (flags & 0x20) at += 2;
  const decoder = descriptor(stream.subarray(at), DECODER_TAG);
  const [object, config] = [decoder.readUInt8(0), descriptor(decoder.subarray(13), CONFIG_TAG)];
  if (AAC_OBJECTS.includes(object)) return { codec: 'aac', config };
  if (MPEG_OBJECTS.includes(object)) return { codec: 'mpeg', config };
  return OTHER_OBJECTS[object] ?? `MPEG-4 object type ${object}`;
}

/** MP4 has the fields of Ogg's header, in the other byte order. */
function opusHead(dOps: Buffer): Buffer {
  const head = Buffer.concat([Buffer.from('OpusHead'), dOps]);
  for (const [start, end] of [
    [10, 12],
    [12, 16],
    [16, 18],
  ])
    head.subarray(start, end).reverse();
  return head;
}
