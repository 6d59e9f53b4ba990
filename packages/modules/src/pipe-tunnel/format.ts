import type { Props } from '@pipewire-ts/client';
import { ENCODING_BYTES, type SampleEncoding } from '@pipewire-ts/native-core';
import type { PcmInfo } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { positionsOf, rateOf } from '../common/format.js';

/** Stock's names can end in LE, or in OE for the "other" byte order. Our hosts are little-endian. */
function encodingOf(name: string): SampleEncoding {
  const encoding = name.replace(/(?<=\d\d)LE$/, '').replace(/OE$/, 'BE');
  if (Object.hasOwn(ENCODING_BYTES, encoding)) return encoding as SampleEncoding;
  const known = Object.keys(ENCODING_BYTES).join(', ');
  const message = `audio.format must be one of ${known}, but is ${JSON.stringify(name)}.`;
  throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
}

/** The format of the pipe's samples, from the node's properties and stock's defaults. */
export function pipeFormatOf(props: Props): PcmInfo {
  const positions = positionsOf(props) ?? ['FL', 'FR'];
  const format = encodingOf(props['audio.format'] ?? 'S16');
  return { format, rate: rateOf(props) ?? 48_000, channels: positions.length, positions };
}

/** The size of one frame in the pipe. */
export const frameBytesOf = ({ format, channels }: PcmInfo): number =>
  ENCODING_BYTES[format] * channels;
