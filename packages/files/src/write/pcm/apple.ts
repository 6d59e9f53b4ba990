// AIFF, AIFF-C and CAF.
import { maskOf } from '../../formats/channel-mask.js';
import { frameBytes, SAMPLE_BYTES, type PcmEncoding, type PcmFormat } from '../../formats/pcm.js';
import type { Totals } from '../../io/recording.js';
import { inMaskOrder, needsMask } from '../channel-order.js';
import type { Encoder, EncoderSettings, FileType } from '../encoder.js';
import { be, join, zeros } from '../fields.js';
import { padding, pcmEncoder } from './pcm-encoder.js';

const LAYOUT_BY_MASK = 1 << 16;

/** Core Audio's channel layout, whose mask has the bits of WAV's. */
function layoutOf({ channels, positions }: PcmFormat): Buffer | undefined {
  const mask = needsMask(channels, positions) && maskOf(positions);
  return mask ? join(be(4, LAYOUT_BY_MASK), be(4, mask), zeros(4)) : undefined;
}

const PLAIN = 'NONE';
// prettier-ignore
const AIFF_CODES: Partial<Record<PcmEncoding, string>> = {
  S8: PLAIN, S16BE: PLAIN, S24BE: PLAIN, S32BE: PLAIN,
  F32BE: 'fl32', F64BE: 'fl64', ALAW: 'alaw', ULAW: 'ulaw',
};
const AIFC_VERSION = 0xa2805140;
/** AIFF has no size that means "unknown". A pipe announces this many bytes, as from sox. */
const AIFF_PIPE_BYTES = 0x7f000000;
const AIFF_MAX_SIZE = 2 ** 32 - 2;
const EXPONENT_BIAS = 16383;

/** An integer as an 80-bit float. */
function extended(value: number): Buffer {
  const shift = Math.clz32(value);
  return join(be(2, EXPONENT_BIAS + 31 - shift), be(4, value << shift), zeros(4));
}

function aiffEncoder(settings: EncoderSettings, alwaysAifc: boolean): Encoder {
  const { format, rate, channels } = settings;
  const chunk = (name: string, body?: Buffer, more = 0): Buffer =>
    body ? join(name, be(4, body.length + more), body) : zeros(0);
  const code = AIFF_CODES[format]!;
  const isAifc = alwaysAifc || code !== PLAIN;
  const start = isAifc ? join('AIFC', chunk('FVER', be(4, AIFC_VERSION))) : join('AIFF');
  // G.711 states the size of a decoded sample. The codec's name is left empty.
  const bits = format.endsWith('LAW') ? 16 : 8 * SAMPLE_BYTES[format];
  const shape = join(be(2, bits), extended(rate), isAifc ? join(code, zeros(2)) : '');
  const layout = chunk('CHAN', layoutOf(settings));
  const header = ({ bytes, frames }: Totals): Buffer => {
    const common = chunk('COMM', join(be(2, channels), be(4, frames), shape));
    const chunks = join(start, common, layout, chunk('SSND', zeros(8), bytes));
    return chunk('FORM', chunks, bytes + (bytes % 2));
  };

  const size = frameBytes(settings);
  const file = Math.floor((AIFF_MAX_SIZE - header({ bytes: 0, frames: 0 }).length) / size);
  const frames = settings.frames === undefined ? undefined : Math.min(settings.frames, file);
  const pipe = frames ?? Math.floor(AIFF_PIPE_BYTES / size);
  const openHeader = header({ frames: pipe, bytes: pipe * size });
  const encoder = pcmEncoder({ ...settings, frames }, { header, openHeader, trailer: padding });
  return { ...encoder, maxFrames: { file, pipe } };
}

const aiffType = (alwaysAifc: boolean): FileType => ({
  title: 'AIFF',
  formats: Object.keys(AIFF_CODES) as PcmEncoding[],
  arrange: inMaskOrder,
  createEncoder: (settings) => aiffEncoder(settings, alwaysAifc),
});

export const [aiff, aifc] = [aiffType(false), aiffType(true)];

const [CAF_VERSION, CAF_FLOAT, CAF_LITTLE_ENDIAN, CAF_NO_SIZE] = [1, 1, 2, -1];

function cafEncoder(settings: EncoderSettings): Encoder {
  const { format, rate, channels } = settings;
  const chunk = (name: string, body?: Buffer): Buffer =>
    body ? join(name, be(8, body.length), body) : zeros(0);
  const width = SAMPLE_BYTES[format];
  const code = format.endsWith('LAW') ? format.toLowerCase() : 'lpcm';
  const flags = (format.startsWith('F') ? CAF_FLOAT : 0) | (width > 1 ? CAF_LITTLE_ENDIAN : 0);
  const rateField = zeros(8);
  rateField.writeDoubleBE(rate);
  // A packet is one frame.
  const counts = [flags, frameBytes(settings), 1, channels, 8 * width].map((n) => be(4, n));
  const description = chunk('desc', join(rateField, code, ...counts));
  const start = join('caff', be(2, CAF_VERSION), zeros(2), description);
  const layout = chunk('chan', layoutOf(settings));
  const editCount = zeros(4);
  const assemble = (size: number): Buffer => join(start, layout, 'data', be(8, size), editCount);
  return pcmEncoder(settings, {
    header: ({ bytes }) => assemble(editCount.length + bytes),
    openHeader: assemble(CAF_NO_SIZE),
  });
}

export const caf: FileType = {
  title: 'CAF',
  formats: ['S8', 'S16', 'S24', 'S32', 'F32', 'F64', 'ALAW', 'ULAW'],
  arrange: inMaskOrder,
  createEncoder: cafEncoder,
};
