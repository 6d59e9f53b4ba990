import { defaultPositions, PipeWireError } from '@pipewire-ts/spa-pod';
import { checkEncoding, checkInteger } from '../formats/check-format.js';
import type { PcmEncoding, PcmFormat } from '../formats/pcm.js';
import type { Warn, WarningOption } from '../io/warnings.js';
import type { AudioContainer } from './containers.js';
import type { EncoderSettings, FileType } from './encoder.js';

/** The options of every call that writes a sound file. */
export interface EncodeOptions extends WarningOption {
  /** The kind of file. By default the extension tells, and if it does not, the file is WAV. */
  container?: AudioContainer;
  /**
   * How a lossless file stores each sample, in the byte order of the container. The default is the
   * format of the samples or, if the container lacks that, the nearest one. Lossy codecs ignore it.
   */
  fileFormat?: PcmEncoding;
  /**
   * The bits per second of a lossy codec, for all channels together, such as `96_000`. The file gets
   * the nearest that its codec has. For stereo at 48 kHz, the default is 128,000, or 192,000 for MP3.
   */
  bitrate?: number;
  /**
   * Keeps the channels in their given order, even if the file then cannot state their positions. By
   * default they move to the order that the container demands. In Opus, more than two channels always
   * move, because few players take unnamed channels.
   */
  keepChannelOrder?: boolean;
  /** Completes the file with what it has so far. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
}

const [MIN_BITRATE, MAX_BITRATE] = [1000, 20_000_000];

/** What loses least, for a container that lacks the format. Only FLAC lacks the wide ones. */
const NEAREST: Record<string, PcmEncoding> = { U8: 'S8', S8: 'U8', ULAW: 'S16', ALAW: 'S16' };

const inAnyOrder = (format: string): string => format.replace('BE', '');

function storedFormat(type: FileType, given: PcmEncoding, wanted?: PcmEncoding): PcmEncoding {
  const { title, formats } = type;
  if (wanted !== undefined) checkEncoding('fileFormat', wanted);
  if (!formats) return 'F32';
  const like = (format: PcmEncoding): PcmEncoding | undefined =>
    formats.includes(format) ? format : formats.find((f) => inAnyOrder(f) === inAnyOrder(format));
  const stored = wanted ? like(wanted) : (like(given) ?? like(NEAREST[given] ?? 'S24'));
  if (stored) return stored;
  const held = formats.map(inAnyOrder);
  const message = `${title} holds ${held.slice(0, -1).join(', ')} or ${held.at(-1)}, but not ${wanted}.`;
  throw new PipeWireError('ERR_UNSUPPORTED', message);
}

export interface FilePlan {
  settings: EncoderSettings;
  /** For each channel of the file, the channel of the samples. None if they are the same. */
  order?: number[];
}

/** Checks the options, and decides how a file stores samples of this format and length. */
export function planFile(
  type: FileType,
  from: PcmFormat & { frames?: number },
  { fileFormat, bitrate, keepChannelOrder }: EncodeOptions,
  warn: Warn,
): FilePlan {
  const { title, maxChannels = Infinity } = type;
  const { channels, positions: given = defaultPositions(channels) } = from;
  const format = storedFormat(type, from.format, fileFormat);
  if (channels > maxChannels) {
    const message = `${title} is written with at most ${maxChannels} channels, but there are ${channels}. Opus and WAV take up to 64.`;
    throw new PipeWireError('ERR_UNSUPPORTED', message);
  }
  if (bitrate !== undefined && type.formats)
    throw new PipeWireError('ERR_INVALID_ARGUMENT', `${title} is lossless, and takes no bitrate.`);
  if (bitrate !== undefined)
    checkInteger('bitrate, in bits per second,', bitrate, MIN_BITRATE, MAX_BITRATE);

  let positions = type.arrange(given, format);
  const moves = positions?.some((name, channel) => name !== given[channel]);
  if (keepChannelOrder && (type.formats || channels <= 2))
    positions = moves ? undefined : positions;
  else if (
    !positions &&
    given.join() !== defaultPositions(channels).join() &&
    given.some((name) => !/^(AUX|UNK)/.test(name))
  )
    warn(
      'ERR_UNSUPPORTED',
      `${title} cannot state the positions ${given.join(', ')}. The channels keep their order.`,
    );

  const rate = type.rateFor?.(from.rate) ?? from.rate;
  const frames =
    from.frames === undefined ? undefined : Math.ceil((from.frames * rate) / from.rate);
  return {
    settings: { format, rate, channels, positions, originalRate: from.rate, bitrate, frames },
    order: moves ? positions?.map((name) => given.indexOf(name)) : undefined,
  };
}
