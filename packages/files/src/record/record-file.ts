import type { Core } from '@pipewire-ts/client';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { openCapture } from '@pipewire-ts/stream';
import type { CaptureOptions, CaptureStream, StreamPeer } from '@pipewire-ts/stream';
import { checkEncoding, checkFormat, checkSeconds } from '../formats/check-format.js';
import { bytesOf, frameBytes, type PcmEncoding, type PcmFormat } from '../formats/pcm.js';
import { holdErrors, pathOfDestination, type FileDestination } from '../io/destination.js';
import { invalidArgument } from '../io/errors.js';
import { warningsTo } from '../io/warnings.js';
import { FileTask } from '../task.js';
import { AudioWriter } from '../write/audio-writer.js';
import { fileTypeFor } from '../write/containers.js';
import type { FileType } from '../write/encoder.js';
import type { EncodeOptions } from '../write/file-options.js';
import { warnOfLoss, type SampleArray } from '../write/given-samples.js';

/** The options of {@link recordFile}: those of a capture, those of a file, and these. */
export interface RecordFileOptions
  extends Omit<CaptureOptions, 'format' | 'rate' | 'channels' | 'signal'>, EncodeOptions {
  /** The format of the capture. The default is `fileFormat` or `'S16'`, and `'F32'` for a lossy codec. */
  format?: PcmEncoding;
  /** The rate in Hz; 48,000 by default. */
  rate?: number;
  /** The number of channels. The default is that of `positions`, or 2. */
  channels?: number;
  /** Ends the recording when the file has this many seconds, to the nearest frame. */
  duration?: number;
  /** Sees the samples on their way to the file, as for a level meter. If it throws, the recording ends. */
  onSamples?: (samples: SampleArray) => void;
}

/** The disk may stall for this long, or for this much audio. */
const [BUFFER_SECONDS, BUFFER_BYTES] = [5, 1 << 28];

function captureFormat(type: FileType, options: RecordFileOptions): PcmFormat {
  const { fileFormat = 'S16', rate = 48_000, positions } = options;
  checkEncoding('fileFormat', fileFormat);
  const { format = type.formats ? fileFormat : 'F32', channels = positions?.length ?? 2 } = options;
  checkFormat({ format, rate, channels, positions });
  return { format, rate, channels, positions };
}

function describeSource(node: StreamPeer | undefined): string {
  if (!node) return 'The source has gone. Recording goes on when there is one.';
  const monitor = node.mediaClass === 'Audio/Sink' ? 'the monitor of ' : '';
  return `Now recording ${monitor}${node.description}.`;
}

/** A recording under way, and the promise of its complete file. See {@link recordFile}. */
export class FileRecorder extends FileTask {
  readonly #core: Core;
  readonly #destination: FileDestination;
  readonly #options: RecordFileOptions;
  #stream?: CaptureStream<PcmEncoding>;
  #frames = 0;
  #paused = false;

  /** @internal */
  constructor(core: Core, destination: FileDestination, options: RecordFileOptions) {
    super(options.signal);
    holdErrors(destination);
    [this.#core, this.#destination, this.#options] = [core, destination, { ...options }];
  }

  /** The capture, as for its volume or to move it. It is there once `ready` has resolved. */
  get stream(): CaptureStream<PcmEncoding> | undefined {
    return this.#stream;
  }

  /** The seconds that have been saved. */
  get position(): number {
    return this.#stream ? this.#frames / this.#stream.rate : 0;
  }

  /** Whether `pause` was called last, rather than `resume`. */
  get paused(): boolean {
    return this.#paused;
  }

  /** Leaves out what comes until `resume`. It is safe before `ready` and after the end. */
  pause(): Promise<void> {
    return this.#setPaused(true);
  }

  /** Goes on in the same file, with no gap in it. */
  resume(): Promise<void> {
    return this.#setPaused(false);
  }

  /** @internal */
  protected async run(ending: AbortSignal, begin: () => void): Promise<void> {
    const options = this.#options;
    const { duration = Infinity, onSamples = (): void => {}, signal } = options;
    checkSeconds('duration', duration);
    if (typeof onSamples !== 'function')
      throw invalidArgument('onSamples', 'a function', onSamples);
    const warn = warningsTo(options);
    const type = await fileTypeFor(pathOfDestination(this.#destination), options.container);
    const format = captureFormat(type, options);
    const size = frameBytes(format);
    const limit = Math.round(duration * format.rate);
    const { bufferDuration = Math.min(BUFFER_SECONDS, BUFFER_BYTES / format.rate / size) } =
      options;

    const writer = await AudioWriter.prepare(type, format, options);
    const close = (): void => void this.#stream?.close();
    try {
      const capture = { ...options, ...format, bufferDuration, signal: ending };
      const stream = (this.#stream = await openCapture(this.#core, capture));
      ending.addEventListener('abort', close);
      const checkWarnings = this.#watchSource(stream);
      if (this.#paused) await stream.pause().then(() => stream.flush());
      // Only now, so that a failed start leaves an existing file alone.
      await writer.save(this.#destination, { ending, signal }, async () => {
        begin();
        if (limit === 0) return;
        for await (const { samples, frames, lostFrames } of stream) {
          const wanted = Math.min(frames, limit - this.#frames);
          const kept = samples.subarray(0, (samples.length / frames) * wanted);
          await writer.write(bytesOf(kept));
          this.#frames += wanted;
          warnOfLoss(warn, lostFrames);
          onSamples(kept);
          if (this.#frames === limit) break;
        }
        checkWarnings();
      });
    } catch (error) {
      const calledOff =
        ending.aborted && error instanceof PipeWireError && error.code === 'ERR_CLOSED';
      throw calledOff ? ending.reason : error;
    } finally {
      ending.removeEventListener('abort', close);
      writer.close();
      await this.#stream?.close();
    }
  }

  /** Gives a function that throws what `onWarning` has thrown. */
  #watchSource(stream: CaptureStream<PcmEncoding>): () => void {
    const thrown: unknown[] = [];
    // The loop over the stream throws the same error.
    stream.on('error', () => {});
    stream.on('targetChange', (node) => {
      try {
        // Each change is told, however many a long recording has.
        warningsTo(this.#options)('ERR_SOURCE_CHANGED', describeSource(node));
      } catch (error) {
        thrown.push(error);
        void stream.close();
      }
    });
    return () => {
      if (thrown.length > 0) throw thrown[0];
    };
  }

  async #setPaused(paused: boolean): Promise<void> {
    this.#paused = paused;
    const stream = this.#stream;
    try {
      await (paused ? stream?.pause() : stream?.resume());
    } catch (error) {
      // The recorder's own promise tells why the stream has ended.
      if (!stream!.closed) throw error;
    }
  }
}

/**
 * Records a source, or what a sink plays, into a sound file. The file is valid at every moment. The
 * recorder is also a promise, which resolves when the file is complete: after `duration` or `stop()`.
 * An existing file is replaced only once the stream is linked.
 *
 * The promise rejects with the errors of `openCapture` and {@link writeAudio}, and with
 * `ERR_DISCONNECTED` if the daemon goes away. The file then holds all that was captured or has fitted.
 * @example
 * ```ts
 * await recordFile(core, 'note.wav', { duration: 5 });
 *
 * const recorder = recordFile(core, 'talk.opus', { channels: 1 });
 * process.once('SIGINT', () => void recorder.stop());
 * await recorder;
 * ```
 */
export function recordFile(
  core: Core,
  destination: FileDestination,
  options: RecordFileOptions = {},
): FileRecorder {
  return new FileRecorder(core, destination, options);
}
