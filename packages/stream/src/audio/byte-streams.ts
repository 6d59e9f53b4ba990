// Audio streams as Node and Web streams of bytes.
import { Readable, Writable } from 'node:stream';
import type { UnderlyingSource } from 'node:stream/web';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

interface Closable {
  close(): Promise<void>;
}

interface Playback extends Closable {
  readonly closed: boolean;
  drain(): Promise<void>;
  once(event: 'error', listener: (error: Error) => void): unknown;
}

/** Makes whole frames of chunks that may end anywhere. */
export class FrameJoiner {
  #partial = new Uint8Array(0);

  constructor(
    private readonly frameBytes: number,
    private readonly writeFrames: (bytes: Uint8Array) => Promise<void>,
  ) {}

  async write(chunk: ArrayBufferView): Promise<void> {
    if (!ArrayBuffer.isView(chunk)) throw invalidArgument('A chunk', 'bytes', typeof chunk);
    let bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    if (this.#partial.length > 0) bytes = Buffer.concat([this.#partial, bytes]);
    const whole = bytes.length - (bytes.length % this.frameBytes);
    this.#partial = new Uint8Array(bytes.subarray(whole));
    await this.writeFrames(bytes.subarray(0, whole));
  }

  /** Plays all whole frames to the end, and only then complains of a partial one. */
  async finish(playback: Playback): Promise<void> {
    await playback.drain();
    await playback.close();
    this.checkWhole();
  }

  checkWhole(): void {
    if (this.#partial.length === 0) return;
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `The audio ended ${this.#partial.length} bytes into a frame of ${this.frameBytes}.`,
    );
  }
}

export function nodeWritable(playback: Playback, joiner: FrameJoiner): Writable {
  const writable = new Writable({
    write: (chunk: Buffer, _, done) => void joiner.write(chunk).then(() => done(), done),
    final: (done) => void joiner.finish(playback).then(() => done(), done),
    destroy: (error, done) => void playback.close().then(() => done(error), done),
  });
  failWith(playback, (error) => writable.destroy(error));
  return writable;
}

export function webWritable(
  playback: Playback,
  joiner: FrameJoiner,
): WritableStream<ArrayBufferView> {
  return new WritableStream({
    start(controller) {
      // `abort` would wait for a write that waits for room.
      const { signal } = controller as unknown as { signal: AbortSignal };
      signal.addEventListener('abort', () => void playback.close());
      failWith(playback, (error) => controller.error(error));
    },
    write: (chunk) => joiner.write(chunk),
    close: () => joiner.finish(playback),
    abort: () => playback.close(),
  });
}

export function nodeReadable(capture: Closable, chunks: AsyncIterator<Uint8Array>): Readable {
  const readable: Readable = new Readable({
    read: () =>
      void chunks.next().then(
        (result) => readable.push(result.done ? null : result.value),
        (error: Error) => readable.destroy(error),
      ),
    destroy: (error, done) => void capture.close().then(() => done(error), done),
  });
  return readable;
}

export function webReadable(
  capture: Closable,
  chunks: AsyncIterator<Uint8Array>,
): ReadableStream<Uint8Array> {
  let cancelled = false;
  const source: UnderlyingSource<Uint8Array> = {
    async pull(controller) {
      const result = await chunks.next();
      if (cancelled) return;
      if (result.done) controller.close();
      else controller.enqueue(result.value);
    },
    cancel() {
      cancelled = true;
      return capture.close();
    },
  };
  // Without a queue of its own, a failure cannot discard what was captured before it.
  return new ReadableStream(source, { highWaterMark: 0 });
}

/** Passes on the error that ends a stream, even while nothing is being written. */
function failWith(playback: Playback, fail: (error: Error) => void): void {
  playback.once('error', (error) => (playback.closed ? fail(error) : failWith(playback, fail)));
}
