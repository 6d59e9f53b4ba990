import type { Readable } from 'node:stream';
import type { Core, Props } from '@pipewire-ts/client';
import type { PlayerChoice } from '@pipewire-ts/client/internal';
import { relay } from '../host/events.js';
import type { Voice } from '../voice/voice.js';
import { audioMedia } from './audio-media.js';
import { AudioParts } from './audio-parts.js';
import type { AudioStreamEvents } from './audio-stream.js';
import { BufferedStream } from './buffered-stream.js';
import { CaptureQueue, type AudioChunk } from './capture-queue.js';
import type { CaptureOptions } from './options.js';
import { nodeReadable, webReadable } from './readables.js';
import { captureBuffer } from './sample-buffer.js';
import type { SampleFormat } from './samples.js';

/** The events of a {@link CaptureStream}. */
export interface CaptureEvents extends AudioStreamEvents {
  /** The buffer is full, and new audio is dropped until you read. `count` is the total so far. */
  overrun: [count: number];
}

/** Records audio, which `for await` gives in chunks. */
export class CaptureStream<Format extends SampleFormat = SampleFormat> extends BufferedStream<
  Format,
  CaptureEvents
> {
  readonly #queue: CaptureQueue<Format>;

  /** @internal */
  constructor(parts: AudioParts, queue: CaptureQueue<Format>) {
    super(parts, queue, queue.buffer.layout.format);
    this.#queue = queue;
    relay(queue, this, ['overrun']);
  }

  /** How often audio had to be dropped. A gap counts once, however long it is. */
  get overruns(): number {
    return this.#queue.overruns;
  }

  /** The frames that were dropped in all gaps so far. A gap counts once reading has passed it. */
  get lostFrames(): number {
    return this.#queue.lostFrames;
  }

  /** Drops what was captured and has not been read, from the capture's Node and Web streams too. */
  flush(): Promise<void> {
    return this.#queue.flush();
  }

  /**
   * Gives all that was captured. The loop then ends if the stream was closed, or throws if the
   * stream failed. Leaving the loop closes the stream.
   */
  [Symbol.asyncIterator](): AsyncGenerator<AudioChunk<Format>, void> {
    return this.#queue.chunks();
  }

  /**
   * A Readable of interleaved bytes. It ends with the capture, and destroying it closes the
   * capture.
   */
  toNodeStream(): Readable {
    return nodeReadable(this.#queue.byteSource());
  }

  /** Like `toNodeStream`, as a Web stream. Cancelling the Web stream closes the capture. */
  toWebStream(): ReadableStream<Uint8Array> {
    return webReadable(this.#queue.byteSource());
  }
}

/** Whether the program or the user's configuration has a say in how soon chunks come. */
function wantsEachCycle(options: CaptureOptions, props: Props): boolean {
  const { chunkDuration, chunkFrames, targetFill, driver } = options;
  const asked = [props['node.latency'], props['node.force-quantum'], props['node.max-latency']];
  return [chunkDuration, chunkFrames, targetFill, driver, ...asked].some(Boolean);
}

/** With `players`, the stream records the mix of those applications in place of one target. */
export async function openCaptureStream<Format extends SampleFormat>(
  core: Core,
  options: CaptureOptions<Format>,
  { players, voice }: { players?: PlayerChoice; voice?: Voice } = {},
): Promise<CaptureStream<Format>> {
  const buffer = captureBuffer(core, options);
  const media = audioMedia(core, buffer.adapter, options, players);
  const parts = new AudioParts(core, buffer.adapter, options, media);
  const stream = new CaptureStream(parts, new CaptureQueue(parts.life, buffer, options));
  await (voice ? voice.open(parts) : parts.open(options));
  buffer.adapter.ring.end.pace(!wantsEachCycle(options, parts.router.props));
  return stream;
}
