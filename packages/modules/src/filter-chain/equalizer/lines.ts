import { constants, open } from 'node:fs/promises';
import { PipeWireError, type ErrorCode } from '@pipewire-ts/spa-pod';

const MAX_BYTES = 256 * 1024;

/** A line of an equalizer file, without its comment and with single spaces. */
export interface Line {
  text: string;
  /** An error that names the file and the line. `problem` is one or more whole sentences. */
  error(problem: string, code?: ErrorCode): PipeWireError;
}

/** A user's words, cut short and made safe for a message. */
export const quote = (text: string): string => JSON.stringify(text.slice(0, 60));

async function readBytes(path: string): Promise<Uint8Array> {
  // Opening a FIFO would otherwise wait for a writer.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    if (!(await file.stat()).isFile()) throw new Error('it is not a regular file');
    const { buffer, bytesRead } = await file.read(Buffer.alloc(MAX_BYTES + 1));
    if (bytesRead > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024} KiB`);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

function decode(bytes: Uint8Array): string {
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if (bytes[0] === 0xff || bytes[1] === 0) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes);
  const text = new TextDecoder().decode(bytes);
  // REW on Windows writes the system's code page, in which some locales group digits with 0xA0.
  return text.includes('\ufffd') ? new TextDecoder('windows-1252').decode(bytes) : text;
}

/** The lines that have more than a comment. */
export async function readLines(path: string): Promise<Line[]> {
  const bytes = await readBytes(path).catch((cause: NodeJS.ErrnoException) => {
    const isMissing = cause.code === 'ENOENT';
    const reason = isMissing ? 'there is no such file' : cause.message;
    const message = `Cannot read the equalizer file ${path}: ${reason}.`;
    throw new PipeWireError(isMissing ? 'ERR_NOT_FOUND' : 'ERR_INVALID_CONFIG', message, { cause });
  });
  return decode(bytes)
    .split(/\r\n?|\n/)
    .map((raw, index): Line => ({
      // \s includes the byte-order marks of files that were joined.
      text: raw
        .replace(/\s+/g, ' ')
        .replace(/(^| )(#|\/\/).*/, '')
        .trim(),
      error: (problem, code = 'ERR_INVALID_CONFIG') =>
        new PipeWireError(code, `${path}, line ${index + 1}: ${problem}`),
    }))
    .filter(({ text }) => text !== '');
}
