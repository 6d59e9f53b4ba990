// A playback as a Node or Web stream of bytes.
import type { EventEmitter } from 'node:events';
import type { Writable } from 'node:stream';
import type { ByteInlet } from './byte-inlet.js';
import { PipedSources } from './piped-sources.js';

/** What a pipe or a stream needs of the playback behind it. */
export interface Playback extends EventEmitter {
  readonly closed: boolean;
  close(): Promise<void>;
  drain(): Promise<void>;
}

/** A stream in front of a playback, and how to drop the chunks that wait in that stream. */
export interface Flushable<Stream> {
  stream: Stream;
  flush(): Promise<void>;
}

interface WritableClass {
  new (playback: Playback, inlet: ByteInlet): Writable;
  flush(stream: Writable): Promise<void>;
}

/**
 * Shows each chunk to the inlet at once, as a Writable may keep a chunk in its queue for long. Node
 * loads its streams when they are first asked for, so the class is made only then.
 */
const defineWritable = (): WritableClass =>
  class PlaybackWritable extends process.getBuiltinModule('node:stream').Writable {
    readonly #inlet: ByteInlet;
    readonly #sources = new PipedSources(this);
    #encoding?: BufferEncoding;

    constructor(playback: Playback, inlet: ByteInlet) {
      super({
        write: (chunk, _, done) => void inlet.play(chunk).then(() => done(), done),
        final: (done) => void finish(playback, inlet).then(() => done(), done),
        destroy: (error, done) => void playback.close().then(() => done(error), done),
      });
      this.#inlet = inlet;
    }

    override write(chunk: unknown, ...rest: unknown[]): boolean {
      return super.write(this.#enter(chunk, rest[0]), ...(rest as []));
    }

    override end(chunk?: unknown, ...rest: unknown[]): this {
      return super.end(this.#enter(chunk, rest[0]), ...(rest as []));
    }

    override setDefaultEncoding(encoding: BufferEncoding): this {
      super.setDefaultEncoding(encoding);
      this.#encoding = encoding;
      return this;
    }

    static flush(stream: PlaybackWritable): Promise<void> {
      return stream.#sources.flush(stream.#inlet);
    }

    #enter(chunk: unknown, encoding: unknown): unknown {
      const named = typeof encoding === 'string' ? (encoding as BufferEncoding) : this.#encoding;
      // Node throws for an unknown encoding, and the chunk then enters no queue.
      if (named && !Buffer.isEncoding(named) && named !== 'buffer') return chunk;
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk, named) : chunk;
      if (this.writable) this.#inlet.enter(bytes, this.#sources.current);
      return bytes;
    }
  };

let writableClass: WritableClass | undefined;

export function nodeWritable(playback: Playback, inlet: ByteInlet): Flushable<Writable> {
  const PlaybackWritable = (writableClass ??= defineWritable());
  const stream = new PlaybackWritable(playback, inlet);
  failWith(playback, (error) => stream.destroy(error));
  return { stream, flush: () => PlaybackWritable.flush(stream) };
}

export function webWritable(
  playback: Playback,
  inlet: ByteInlet,
): Flushable<WritableStream<ArrayBufferView>> {
  const stream = new WritableStream<ArrayBufferView>(
    {
      start(controller) {
        // The sink's `abort` would come only after a write that waits for room, and the signal
        // comes at once.
        const { signal } = controller as unknown as { signal: AbortSignal };
        signal.addEventListener('abort', () => void playback.close());
        failWith(playback, (error) => controller.error(error));
      },
      write: (chunk) => inlet.play(chunk),
      close: () => finish(playback, inlet),
      abort: () => playback.close(),
    },
    // `size` is the only call that a Web stream makes as a chunk enters its queue.
    { size: (chunk) => (inlet.enter(chunk, currentPipe()), 1) },
  );
  const currentPipe = pipeWatcher(stream);
  const flush = (): Promise<void> => {
    const id = currentPipe();
    return inlet.flush(id ? [{ id, backlog: inlet.maxBacklogBytes }] : []);
  };
  return { stream, flush };
}

/**
 * Knows a `pipeTo` or `pipeline` by its writer. No public API tells one pipe from the next, so this
 * looks into Node's state of the stream. Where that state is missing, a pipe counts as the user's
 * own writes.
 */
function pipeWatcher(stream: WritableStream<ArrayBufferView>): () => object | undefined {
  const getWriter = stream.getWriter.bind(stream);
  let usersWriter: object | undefined;
  stream.getWriter = () => {
    const writer = getWriter();
    // Node's `pipeline` asks for a writer just as the user would.
    if (!/\bpumpToWeb\b/.test(new Error().stack ?? '')) usersWriter = writer;
    return writer;
  };
  const key = Object.getOwnPropertySymbols(stream).find((each) => each.description === 'kState');
  return () => {
    const writer = key && (Reflect.get(stream, key) as { writer?: object } | undefined)?.writer;
    return writer === usersWriter ? undefined : writer;
  };
}

/** Plays all whole frames to the end, and only then complains of a partial frame. */
async function finish(playback: Playback, inlet: ByteInlet): Promise<void> {
  await playback.drain();
  await playback.close();
  inlet.checkWhole();
}

/** Passes on the error that ends a stream, even while nothing is being written. */
function failWith(playback: Playback, fail: (error: Error) => void): void {
  playback.once('error', (error: Error) =>
    playback.closed ? fail(error) : failWith(playback, fail),
  );
}
