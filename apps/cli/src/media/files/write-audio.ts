import { extname } from 'node:path';
import { frameBytes, type PcmFormat } from './pcm.js';
import type { Framing, Packet } from './recording.js';
import { wavFraming } from './write-wav.js';

/** Turns samples into the packets of a file. */
export interface Encoder extends Framing {
  encode(samples: Uint8Array): Packet[];
  /** The packets that it still holds. */
  finish(): Packet[];
}

export const CONTAINERS = ['wav', 'rf64', 'flac', 'raw'];
const UNWRITTEN = /^(mp3|ogg|oga|opus|m4a|aac|aif[fc]?|au|caf|w64)$/;

/** By the file's extension, and WAV if that tells nothing. */
export function containerFor(path: string): string {
  const extension = extname(path).slice(1).toLowerCase();
  if (extension === 'pcm') return 'raw';
  return CONTAINERS.includes(extension) || UNWRITTEN.test(extension) ? extension : 'wav';
}

export async function encoderFor(container: string, format: PcmFormat): Promise<Encoder> {
  if (!CONTAINERS.includes(container))
    throw new Error(`The container must be one of ${CONTAINERS.join(', ')}, but is ${container}.`);
  if (container === 'flac') return (await import('./write-flac.js')).flacEncoder(format);
  const bare = { header: () => new Uint8Array(), openHeader: new Uint8Array() };
  return {
    ...(container === 'raw' ? bare : wavFraming(format, container === 'rf64')),
    frameBytes: frameBytes(format),
    encode: (bytes) => [{ bytes, frames: bytes.length / frameBytes(format) }],
    finish: () => [],
  };
}
