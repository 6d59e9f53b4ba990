import { randomUUID } from 'node:crypto';
import { close, open, unlink, writeFile } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { ioError } from './errors.js';
import { ofFile, type ByteSource } from './source.js';

const MAX_SPOOL_BYTES = 2 ** 31;

/** Copies a stream's `chunks`, which begin at byte `start`, into a temporary file without a name. */
export async function spool(
  name: string,
  start: number,
  chunks: () => Promise<Uint8Array>,
): Promise<ByteSource> {
  const failed = (error: unknown): never => {
    throw ioError(`${name} needs a temporary file in ${tmpdir()}, which cannot be written`, error);
  };
  const path = join(tmpdir(), `pwts-${randomUUID()}`);
  const fd = await promisify(open)(path, 'wx+', 0o600).catch(failed);
  let size = 0;
  try {
    await promisify(unlink)(path).catch(failed);
    for (let chunk; (chunk = await chunks()).length > 0;) {
      if ((size += chunk.length) > MAX_SPOOL_BYTES) {
        const problem = 'has to be read out of order, which a stream allows only up to 2 GiB';
        throw new PipeWireError('ERR_UNSUPPORTED', `${name} ${problem}. Give a path instead.`);
      }
      await promisify(writeFile)(fd, chunk).catch(failed);
    }
  } catch (error) {
    close(fd);
    throw error;
  }
  const file = ofFile(fd, name, size);
  return { ...file, size: start + size, chunkAt: (at) => file.chunkAt(at - start) };
}
