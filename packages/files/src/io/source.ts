// Turns each kind of source into chunks of bytes.
import { close, constants, fstat, open, read } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { promisify, types } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { bytesOf } from '../formats/pcm.js';
import { invalidArgument, ioError } from './errors.js';

/**
 * Where a file's bytes come from: a path, a `file:` URL, the bytes themselves, a Node or Web stream,
 * or another async iterable of bytes. A stream is read once, and is ended when reading ends.
 */
export type FileSource =
  | string
  | URL
  | Uint8Array
  | ArrayBuffer
  | Blob
  | AsyncIterable<Uint8Array>
  | ReadableStream<Uint8Array>;

export interface ByteSource {
  /** For messages. */
  name: string;
  /** Only a source with a size can be read at any position. */
  size?: number;
  /** The next bytes from `position` on, or nothing at the end. Only a file heeds the `length`. */
  chunkAt(position: number, length?: number): Promise<Uint8Array | undefined>;
  close(): void;
}

const CHUNK_BYTES = 1 << 16;

/** The path that a string or URL stands for. */
export function pathOf(name: string, location: string | URL): string {
  const scheme = /^([a-z][a-z\d+.-]*):\/\//i.exec(String(location))?.[1].toLowerCase();
  if (typeof location === 'string' && !scheme) return location;
  try {
    return fileURLToPath(location);
  } catch {
    const expected = 'a path or a file: URL (for a download, give the body of the response)';
    throw invalidArgument(name, expected, String(location));
  }
}

export async function openSource(source: FileSource): Promise<ByteSource> {
  if (typeof source === 'string' || source instanceof URL)
    return openPath(pathOf('source', source));
  if (ArrayBuffer.isView(source)) return ofBytes(bytesOf(source));
  if (types.isAnyArrayBuffer(source)) return ofBytes(new Uint8Array(source));
  if (source instanceof Blob) return ofBlob(source);
  const stream = Object(source) as Partial<Readable & ReadableStream>;
  if (stream.on && stream.destroy && stream[Symbol.asyncIterator])
    return ofNodeStream(source as Readable);
  if (stream.getReader) {
    if (stream.locked) throw invalidArgument('source', 'a stream that nothing else reads', source);
    const reader = (source as ReadableStream).getReader();
    return ofChunks({ next: () => reader.read(), end: () => reader.cancel() });
  }
  if (stream[Symbol.asyncIterator]) {
    const chunks = (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    return ofChunks({ next: () => chunks.next(), end: async () => chunks.return?.() });
  }
  throw invalidArgument('source', 'a path, a file: URL, bytes, or a stream of bytes', source);
}

async function openPath(path: string): Promise<ByteSource> {
  const failed = (error: unknown): never => {
    throw ioError(`${path} cannot be read`, error);
  };
  // Waiting for a pipe's writer or data in the thread pool could not be called off.
  const flags = (await stat(path).catch(failed)).isFIFO() ? constants.O_NONBLOCK : 'r';
  const fd = await promisify(open)(path, flags).catch(failed);
  const status = await promisify(fstat)(fd);
  if (status.isFIFO()) return ofNodeStream(new Socket({ fd, writable: false }), path);
  if (!status.isDirectory()) return ofFile(fd, path, (status.isFile() && status.size) || undefined);
  close(fd);
  throw new PipeWireError('EISDIR', `${path} is a folder.`);
}

/** Takes over the `fd`. A device has no `size`. */
export function ofFile(fd: number, name: string, size?: number): ByteSource {
  let reading: Promise<unknown> = Promise.resolve();
  return {
    name,
    size,
    async chunkAt(position, length = CHUNK_BYTES) {
      const chunk = Buffer.allocUnsafeSlow(length);
      const at = size === undefined ? null : position;
      const { bytesRead } = await (reading = promisify(read)(fd, chunk, 0, length, at));
      return bytesRead > 0 ? chunk.subarray(0, bytesRead) : undefined;
    },
    // Another file could get the number of the fd while a read still waits for its turn.
    close: () => void reading.catch(() => {}).then(() => close(fd, () => {})),
  };
}

const ofBytes = (bytes: Uint8Array): ByteSource => ({
  name: 'The data',
  size: bytes.length,
  // A copy, because blocks of samples are views of chunks, and their user may change them.
  chunkAt: (at) =>
    Promise.resolve(
      at < bytes.length ? new Uint8Array(bytes.subarray(at, at + CHUNK_BYTES)) : undefined,
    ),
  close: () => {},
});

const ofBlob = (blob: Blob): ByteSource => ({
  name: (blob as Partial<File>).name ?? 'The data',
  size: blob.size,
  chunkAt: async (at) =>
    at < blob.size
      ? new Uint8Array(await blob.slice(at, at + CHUNK_BYTES).arrayBuffer())
      : undefined,
  close: () => {},
});

interface Chunks {
  next(): Promise<{ value?: unknown; done?: boolean }>;
  end(): Promise<unknown>;
}

function ofNodeStream(stream: Readable, name = nameOf(stream)): ByteSource {
  // Reads report the errors.
  stream.on('error', () => {});
  const chunks = stream[Symbol.asyncIterator]();
  // Ending the iterator would wait for a read that may never be answered.
  const end = (): Promise<unknown> => Promise.resolve(stream.destroy());
  return ofChunks({ next: () => chunks.next(), end }, name);
}

function ofChunks(chunks: Chunks, name = 'The stream'): ByteSource {
  let rest: Uint8Array = new Uint8Array();
  return {
    name,
    async chunkAt() {
      while (rest.length === 0) {
        const { value, done } = await chunks.next();
        if (done) return undefined;
        if (!ArrayBuffer.isView(value))
          throw invalidArgument('Each chunk of the source', 'bytes', value);
        rest = bytesOf(value);
      }
      // A copy, because the stream may use its memory again.
      const chunk = new Uint8Array(rest.subarray(0, CHUNK_BYTES));
      rest = rest.subarray(chunk.length);
      return chunk;
    },
    close: () => void chunks.end().catch(() => {}),
  };
}

function nameOf(stream: Readable & { path?: unknown; fd?: unknown }): string | undefined {
  if (typeof stream.path === 'string') return stream.path;
  return stream.fd === 0 ? 'The standard input' : undefined;
}
