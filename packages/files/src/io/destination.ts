// Turns each kind of destination into a regular file, or into a pipe that takes bytes in order.
import { EventEmitter } from 'node:events';
import { constants, createWriteStream, open as openFd } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { Socket } from 'node:net';
import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { invalidArgument, ioError } from './errors.js';
import { pathOf } from './source.js';

/**
 * Where a file's bytes go: a path, a `file:` URL, or a Node or Web stream. A stream is ended when the
 * file is complete, unless it is the standard output or error.
 */
export type FileDestination = string | URL | Writable | WritableStream<Uint8Array>;

export interface Pipe {
  /** Resolves when the pipe has taken the bytes. */
  send(bytes: Uint8Array): Promise<void>;
  end(): Promise<void>;
  /** Ends the pipe at once, so that its reader learns of the failure. */
  abort(reason: unknown): void;
}

export type Output = { file: FileHandle; pipe?: never } | { pipe: Pipe; file?: never };

const READER_POLL_MS = 50;

const isWebStream = (value: unknown): value is WritableStream<Uint8Array> =>
  typeof (value as WritableStream | undefined)?.getWriter === 'function';

/** A Duplex or an HTTP response is no instance of Writable. */
const isNodeStream = (value: unknown): value is Writable =>
  ['write', 'end', 'on'].every((name) => typeof Reflect.get(Object(value), name) === 'function');

const isStandard = (stream: Writable): boolean =>
  stream === process.stdout || stream === process.stderr;

/** Keeps a stream that fails before its first write from ending the process. That write tells why. */
export function holdErrors(stream: unknown): void {
  if (stream instanceof EventEmitter && !isStandard(stream as Writable))
    stream.on('error', () => {});
}

/** Checks a destination, and gives its path if it has one. */
export function pathOfDestination(destination: FileDestination): string | undefined {
  if (typeof destination === 'string' || destination instanceof URL)
    return pathOf('destination', destination);
  if (isWebStream(destination)) return undefined;
  if (!isNodeStream(destination))
    throw invalidArgument('destination', 'a path, a file: URL or a writable stream', destination);
  const { path } = destination as { path?: unknown };
  return typeof path === 'string' && 'bytesWritten' in destination ? path : undefined;
}

/** For messages. */
export const nameOfDestination = (destination: FileDestination): string =>
  pathOfDestination(destination) ??
  ((destination as { fd?: unknown }).fd === 1 ? 'The standard output' : 'The stream');

/** Empties an existing file. `signal` calls off the wait for the reader of a named pipe. */
export async function openDestination(
  destination: FileDestination,
  signal?: AbortSignal,
): Promise<Output> {
  const name = nameOfDestination(destination);
  signal?.throwIfAborted();
  try {
    if (isWebStream(destination)) return { pipe: ofWebStream(destination) };
    if (isNodeStream(destination)) return { pipe: ofNodeStream(destination) };
    const status = await stat(name).catch(() => undefined);
    if (!status || status.isFile()) return { file: await open(name, 'w') };
    if (status.isFIFO()) return { pipe: ofNodeStream(await openFifo(name, signal)) };
    const fd = await promisify(openFd)(name, 'w');
    return { pipe: ofNodeStream(createWriteStream(name, { fd })) };
  } catch (error) {
    signal?.throwIfAborted();
    throw ioError(`${name} cannot be written`, error);
  }
}

/** Waiting for the reader in the thread pool could not be called off. */
async function openFifo(path: string, signal?: AbortSignal): Promise<Socket> {
  for (; ; await sleep(READER_POLL_MS, undefined, { signal })) {
    try {
      const fd = await promisify(openFd)(path, constants.O_WRONLY | constants.O_NONBLOCK);
      return new Socket({ fd, readable: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENXIO') throw error;
    }
  }
}

function ofWebStream(stream: WritableStream<Uint8Array>): Pipe {
  const writer = stream.getWriter();
  // A Web stream takes an abort only after the write that is under way.
  let fail: ((reason: unknown) => void) | undefined;
  const abortable = (call: Promise<void>): Promise<void> =>
    new Promise((resolve, reject) => void call.then(resolve, (fail = reject)));
  return {
    send: (bytes) => abortable(writer.write(bytes)),
    end: () => abortable(writer.close()),
    abort(reason) {
      fail?.(reason);
      writer.abort(reason).catch(() => {});
    },
  };
}

function ofNodeStream(stream: Writable): Pipe {
  const staysOpen = isStandard(stream);
  const watching = new AbortController();
  let failWrite: ((error: unknown) => void) | undefined;
  // A stream that is destroyed may never call a write back. This also takes its `error` event.
  const done = finished(stream, { readable: false, cleanup: staysOpen, signal: watching.signal });
  done.catch((error: unknown) => failWrite?.(error));
  return {
    send: (bytes) =>
      new Promise((resolve, reject) => {
        failWrite = reject;
        stream.write(bytes, (error) => (error ? reject(stream.errored ?? error) : resolve()));
      }),
    async end() {
      if (staysOpen) return watching.abort();
      stream.end();
      await done;
    },
    abort(reason) {
      // The `error` event of a failed write comes after its callback.
      if (staysOpen) setImmediate(() => watching.abort());
      else stream.destroy(reason as Error);
    },
  };
}
