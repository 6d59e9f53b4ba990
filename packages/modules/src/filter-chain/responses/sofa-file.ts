import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { spendSamples } from './budget.js';
import { oncePerGraph, sizeOfFile } from './files.js';

const MAX_BYTES = 2 ** 29;
const MAX_SECONDS = 60;
const HDF5_SIGNATURE = '\x89HDF\r\n\x1a\n';

/** What a spatializer needs of a SOFA file. */
export interface Sofa {
  responses: Float32Array<ArrayBuffer>;
  responseRate: number;
  positions: Float32Array;
  spherical: boolean;
  hasDelays: boolean;
}

function readerPath(): string {
  try {
    const manifest = createRequire(import.meta.url).resolve('@pipewire-ts/modules/package.json');
    return join(dirname(manifest), 'dist', 'sofa-reader.js');
  } catch (cause) {
    const message = 'To read SOFA files, keep @pipewire-ts/modules in a node_modules folder.';
    throw new PipeWireError('ERR_MISSING_LIBRARY', message, { cause });
  }
}

/** HDF5 reports a stack of errors, of which the last names the cause. */
function reasonOf({ name, message }: Error): string {
  if (name === 'AbortError') return `Reading it took more than ${MAX_SECONDS} seconds.`;
  const cause = [...message.matchAll(/ in \w+\(\): (.*)/g)].at(-1)?.[1];
  return cause ? `It is damaged: ${cause}.` : message;
}

async function readInWorker(path: string): Promise<Sofa> {
  const refuse = (reason: string, cause?: unknown): Error =>
    new PipeWireError('ERR_INVALID_FILE', `Cannot use ${path} as a SOFA file. ${reason}`, {
      cause,
    });
  if ((await sizeOfFile(path)) > MAX_BYTES) throw refuse('It is larger than 512 MiB.');
  const bytes = await readFile(path);
  if (bytes.toString('latin1', 0, HDF5_SIGNATURE.length) !== HDF5_SIGNATURE)
    throw refuse('It is not in the format HDF5.');
  // Node shares the memory of small buffers, and will not hand that over.
  const transferList = bytes.length === bytes.buffer.byteLength ? [bytes.buffer] : [];
  const worker = new Worker(readerPath(), { workerData: bytes, transferList, execArgv: [] });
  try {
    const signal = AbortSignal.timeout(MAX_SECONDS * 1000);
    return ((await once(worker, 'message', { signal })) as [Sofa])[0];
  } catch (cause) {
    throw refuse(reasonOf(cause as Error), cause);
  } finally {
    await worker.terminate();
  }
}

export const readSofa = oncePerGraph(async (path, context): Promise<Sofa> => {
  const sofa = await readInWorker(path);
  spendSamples(context, sofa.responses.length);
  return sofa;
});
