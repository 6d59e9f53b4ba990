// A capture as a Node or Web stream of bytes. Neither kind has a high-water mark, so that a stream
// never joins two chunks, and a failure cannot discard the audio that was captured before the failure.
import type { AsyncResource } from 'node:async_hooks';
import type { Readable } from 'node:stream';
import type { ReadableStreamDefaultController, UnderlyingSource } from 'node:stream/web';

/** Takes a chunk, or null at the end. */
export type GiveBytes = (bytes: ArrayBuffer | null) => void;

/** What a Node or Web stream needs of a capture. */
export interface ByteSource {
  /**
   * Makes the function that asks for one chunk. `give` is called after that function has returned.
   * `fail` gets the capture's error, or what `give` throws.
   */
  puller(give: GiveBytes, fail: (error: Error) => void): () => void;
  /** Calls `drop` at each flush, to discard what the stream holds. */
  onFlush(drop: () => void): void;
  close(): Promise<void>;
}

/** Node loads its streams when they are first asked for, so the class is made only then. */
const defineReadable = (): new (source: ByteSource) => Readable =>
  class CaptureReadable extends process.getBuiltinModule('node:stream').Readable {
    #dropping = false;

    constructor(source: ByteSource) {
      const hooks = process.getBuiltinModule('node:async_hooks');
      // The first read's async context. A wake-up has that of whoever opened the first stream.
      let context: AsyncResource;
      const give: GiveBytes = (bytes) => {
        if (!bytes || !this.#passesChunksOn) return void this.push(bytes && Buffer.from(bytes));
        // `push` would do the same, but take a tick and a `read`, which nearly doubles the CPU time.
        this.emit('data', Buffer.from(bytes));
        if (this.readableFlowing) pull();
        else this.push('');
      };
      const pull = source.puller(
        (bytes) => context.runInAsyncScope(give, undefined, bytes),
        (error) => context.runInAsyncScope(() => this.destroy(error)),
      );
      super({
        highWaterMark: 0,
        read() {
          context ??= new hooks.AsyncResource('pipewire-ts:capture');
          pull();
        },
        destroy: (error, done) => void source.close().then(() => done(error), done),
      });
      source.onFlush(() => {
        this.#dropping = true;
        while (this.readableLength > 0 && this.read() !== null);
        this.#dropping = false;
      });
    }

    /** Whether `push` would only emit a chunk as it is. */
    get #passesChunksOn(): boolean {
      const isFlowing = this.readable && this.readableFlowing === true && this.readableDidRead;
      return isFlowing && this.readableLength === 0 && this.readableEncoding === null;
    }

    /**
     * Only `read` empties a Readable, and `read` would show the dropped chunk to every 'data'
     * listener.
     */
    override emit(event: string | symbol, ...args: unknown[]): boolean {
      return !(event === 'data' && this.#dropping) && super.emit(event, ...args);
    }
  };

let readableClass: ReturnType<typeof defineReadable> | undefined;

export const nodeReadable = (source: ByteSource): Readable =>
  new (readableClass ??= defineReadable())(source);

export function webReadable(source: ByteSource): ReadableStream<Uint8Array> {
  let cancelled = false;
  let queue: ReadableStreamDefaultController<Uint8Array>;
  let endPull: () => void;
  const give: GiveBytes = (bytes) => {
    endPull();
    if (cancelled) return;
    if (bytes) queue.enqueue(new Uint8Array(bytes));
    else queue.close();
  };
  const pull = source.puller(give, (error) => queue.error(error));
  const underlying: UnderlyingSource<Uint8Array> = {
    start: (controller) => void (queue = controller),
    pull: () => new Promise((resolve) => ((endPull = resolve), pull())),
    cancel() {
      cancelled = true;
      return source.close();
    },
  };
  const stream = new ReadableStream(underlying, { highWaterMark: 0 });

  // A chunk is queued if its reader let go while waiting for it. Only a reader can take the chunk out.
  const getReader = stream.getReader.bind(stream) as (options?: object) => Reader;
  let usersReader: Reader | undefined;
  stream.getReader = ((options?: object) => (usersReader = getReader(options))) as never;
  source.onFlush(() => {
    if (!queue.desiredSize) return;
    const ownReader = stream.locked ? undefined : getReader();
    (ownReader ?? usersReader)?.read().catch(() => {});
    ownReader?.releaseLock();
  });
  return stream;
}

type Reader = ReadableStreamDefaultReader<Uint8Array>;
