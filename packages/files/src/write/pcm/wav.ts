// WAV, and its forms with 64-bit sizes: RF64 and W64.
import { maskOf } from '../../formats/channel-mask.js';
import { frameBytes, SAMPLE_BYTES, type PcmEncoding, type PcmFormat } from '../../formats/pcm.js';
import { EXTENSIBLE, GUID_TAIL, INTEGER, NO_SIZE, WAV_TAGS } from '../../formats/wav-format.js';
import type { Framing, Totals } from '../../io/recording.js';
import { inMaskOrder, inUsualOrder, needsMask } from '../channel-order.js';
import type { FileType } from '../encoder.js';
import { join, le, zeros } from '../fields.js';
import { padding, pcmEncoder } from './pcm-encoder.js';

const isInteger = (format: PcmEncoding): boolean => WAV_TAGS[format] === INTEGER;

const needsExtension = ({ format, channels, positions }: PcmFormat): boolean =>
  needsMask(channels, positions) || (isInteger(format) && SAMPLE_BYTES[format] > 2);

function fmtBody(wav: PcmFormat, extensible: boolean): Buffer {
  const [tag, bits] = [WAV_TAGS[wav.format]!, 8 * SAMPLE_BYTES[wav.format]];
  const { rate, channels, positions } = wav;
  const size = frameBytes(wav);
  const layout = join(le(2, channels), le(4, rate), le(4, rate * size), le(2, size), le(2, bits));
  if (!extensible) return join(le(2, tag), layout, zeros(tag === INTEGER ? 0 : 2));
  const extension = join(le(2, bits), le(4, maskOf(positions)), le(2, tag), GUID_TAIL);
  return join(le(2, EXTENSIBLE), layout, le(2, extension.length), extension);
}

const chunk = (name: string, body: Buffer, size = body.length): Buffer =>
  join(name, le(4, size), body);

/** A JUNK chunk keeps room for the 64-bit sizes, so that the file can turn into RF64 at 4 GiB. */
function wavFraming(wav: PcmFormat, alwaysRf64: boolean): Framing {
  const fmt = chunk('fmt ', fmtBody(wav, needsExtension(wav)));
  // Every format tag but that of plain integers calls for a count of the frames.
  const hasFact = needsExtension(wav) || !isInteger(wav.format);
  const described = (name: string, frames = 0): Buffer =>
    hasFact ? join(fmt, chunk(name, le(4, frames))) : fmt;
  const assemble = (name: string, size: number, chunks: Buffer, dataSize: number): Buffer =>
    chunk(name, join('WAVE', chunks, 'data', le(4, dataSize)), size);
  const sizes = (...counts: number[]): Buffer => join(...counts.map((n) => le(8, n)), zeros(4));
  const junk = chunk('JUNK', sizes(0, 0, 0));
  const headerBytes = assemble('RIFF', 0, join(junk, described('fact')), 0).length;
  const header = ({ bytes, frames }: Totals): Buffer => {
    const size = headerBytes - 8 + bytes + (bytes % 2);
    if (size < NO_SIZE && !alwaysRf64)
      return assemble('RIFF', size, join(junk, described('fact', frames)), bytes);
    const ds64 = chunk('ds64', sizes(size, bytes, frames));
    return assemble('RF64', NO_SIZE, join(ds64, described('JUNK')), NO_SIZE);
  };
  const openHeader = assemble('RIFF', NO_SIZE, join(junk, fmt), NO_SIZE);
  return { header, openHeader, trailer: padding };
}

const W64_RIFF = join('riff', Buffer.from('2e91cf11a5d628db04c10000', 'hex'));
const W64_NAME_TAIL = Buffer.from('f3acd3118cd100c04f8edb8a', 'hex');
/** A W64 chunk's size counts its name and the size itself. */
const W64_CHUNK_HEAD = 24;
/** Nearly the largest size, because ffmpeg adds the header's size to it. */
const W64_NO_SIZE = 2n ** 63n - 2n ** 16n;

/** The last chunk is not padded, because libsndfile would play the padding. */
function w64Framing(wav: PcmFormat): Framing {
  const body = fmtBody(wav, needsExtension(wav) && isInteger(wav.format));
  const fmt = join(le(8, W64_CHUNK_HEAD + body.length), body, zeros(-body.length & 7));
  const middle = join(...['wave', 'fmt '].flatMap((name) => [name, W64_NAME_TAIL]), fmt);
  const assemble = (size: number | bigint, dataSize: number | bigint): Buffer =>
    join(W64_RIFF, le(8, size), middle, 'data', W64_NAME_TAIL, le(8, dataSize));
  const openHeader = assemble(-1, W64_NO_SIZE);
  return {
    openHeader,
    header: ({ bytes }) => assemble(openHeader.length + bytes, W64_CHUNK_HEAD + bytes),
  };
}

const waveType = (title: string, framingOf: (wav: PcmFormat) => Framing): FileType => ({
  title,
  formats: Object.keys(WAV_TAGS) as PcmEncoding[],
  arrange: inMaskOrder,
  createEncoder: (settings) => pcmEncoder(settings, framingOf(settings)),
});

export const wav = waveType('WAV', (format) => wavFraming(format, false));
export const rf64 = waveType('RF64', (format) => wavFraming(format, true));
export const w64: FileType = {
  ...waveType('W64', w64Framing),
  // libsndfile plays every W64 file with a channel mask as integers, so other formats get no mask.
  arrange: (positions, format) => (isInteger(format) ? inMaskOrder : inUsualOrder)(positions),
};
