// A capture as a Node or Web stream of bytes. Neither kind has a high-water mark, so that a stream
// never joins two chunks, and a failure cannot discard the audio that was captured before the failure.
import type { Readable } from 'node:stream';
import type { ReadableStreamDefaultController, UnderlyingSource } from 'node:stream/web';

/** What a Node or Web stream needs of a capture. */
export interface ByteSource {
  /** Calls `give` with the next chunk, or with null at the end. */
  pull(give: (bytes: Uint8Array | null) => void): Promise<void>;
  /** Calls `drop` at each flush, to discard what the stream holds. */
  onFlush(drop: () => void): void;
  close(): Promise<void>;
}

/** Node loads its streams when they are first asked for, so the class is made only then. */
const defineReadable = (): new (source: ByteSource) => Readable =>
  class CaptureReadable extends process.getBuiltinModule('node:stream').Readable {
    #dropping = false;

    constructor(source: ByteSource) {
      super({
        highWaterMark: 0,
        read: () =>
          void source
            .pull((bytes) => this.push(bytes))
            .catch((error: Error) => this.destroy(error)),
        destroy: (error, done) => void source.close().then(() => done(error), done),
      });
      source.onFlush(() => {
        this.#dropping = true;
        while (this.readableLength > 0 && this.read() !== null);
        this.#dropping = false;
      });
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
  const underlying: UnderlyingSource<Uint8Array> = {
    start: (controller) => void (queue = controller),
    pull: () =>
      source.pull((bytes) => {
        if (cancelled) return;
        if (bytes) queue.enqueue(bytes);
        else queue.close();
      }),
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
