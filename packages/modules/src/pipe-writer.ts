// The plugin of pipe-tunnel's sink and capture modes. It writes what it records, for another program.
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { readFd } from '@pipewire-ts/native-core';
import { defineNode, PipeWireError, type NodeHost } from '@pipewire-ts/spa-node';
import { openFifo } from './pipe-tunnel/fifo.js';
import { frameBytesOf } from './pipe-tunnel/format.js';
import { FrameQueue } from './pipe-tunnel/frame-queue.js';
import type { ActivityMessage, PipeArgs } from './pipe-tunnel/plugin-args.js';

/** How much sound can wait for room in the pipe. A node that may pause does so at a quarter. */
const QUEUE_SECONDS = 1;
/** A full pipe is tried again soon while the reader takes data, and ever more rarely otherwise. */
const SHORTEST_RETRY_SECONDS = 0.002;
const LONGEST_RETRY_SECONDS = 0.1;

class PipeWriter {
  readonly #fd: number;
  readonly #port: { readonly data: Uint8Array };
  readonly #queue: FrameQueue;
  readonly #retryTimer: ReturnType<NodeHost['createTimer']>;
  readonly #discarded = new Uint8Array(16_384);
  #retrySeconds = SHORTEST_RETRY_SECONDS;
  #hasReader = false;
  #active = true;
  #reportedLoss = false;

  constructor(
    private readonly host: NodeHost,
    private readonly args: PipeArgs,
  ) {
    const { path, format } = args;
    // Without read access of its own, the writer can tell when the last reader has left. Such an
    // fd can only be opened while there is a reader.
    const standIn = openFifo(path, 'read');
    this.#fd = openFifo(path, 'write');
    closeSync(standIn);
    this.#port = host.addPort('input', 'pcm', { kind: 'pcm', formats: [format] });
    this.#queue = new FrameQueue(QUEUE_SECONDS * format.rate, frameBytesOf(format));
    this.#retryTimer = host.createTimer(() => this.#write());
  }

  process(): void {
    const queue = this.#queue;
    const fits = queue.put(this.#port.data);
    this.#write();
    if (!fits && this.#hasReader) this.#reportLoss();
    if (this.args.mayPause && 4 * queue.frames > queue.capacity) this.#setActive(false);
  }

  #write(): void {
    const queue = this.#queue;
    while (!queue.empty) {
      const count = queue.writeTo(this.#fd);
      if (count === -constants.errno.EPIPE) this.#goOnWithoutReader();
      else this.#hasReader = true;
      if (count <= 0) break;
      this.#retrySeconds = SHORTEST_RETRY_SECONDS;
    }
    if (queue.empty) {
      this.#reportedLoss = false;
      return this.#setActive(true);
    }
    this.#retryTimer.setAt(this.host.now() + this.#retrySeconds);
    this.#retrySeconds = Math.min(2 * this.#retrySeconds, LONGEST_RETRY_SECONDS);
  }

  /** A reader can leave in the middle of a frame, and the next reader has to start on a whole one. */
  #goOnWithoutReader(): void {
    this.#queue.dropPartlyWritten();
    if (!this.args.mayPause) this.#queue.dropWholeFrames();
    if (!this.#hasReader) return;
    this.#hasReader = false;
    const fd = openFifo(this.#fd, 'read');
    while (readFd(fd, this.#discarded, 0, this.#discarded.length) > 0);
    closeSync(fd);
  }

  #setActive(active: boolean): void {
    if (active === this.#active) return;
    this.#active = active;
    this.host.postMessage({ active } satisfies ActivityMessage);
  }

  /** Reports once, until the reader has caught up. */
  #reportLoss(): void {
    if (this.#reportedLoss) return;
    this.#reportedLoss = true;
    const message = `The reader of ${this.args.path} is over a second behind, so sound is dropped.`;
    this.host.reportError(new PipeWireError('ERR_OVERFLOW', message));
  }
}

export default defineNode({
  name: 'pipe-tunnel.writer',
  nodeProps: { 'media.class': 'Audio/Sink' },
  create: (host: NodeHost) => new PipeWriter(host, host.args as PipeArgs),
});
