import type { Core } from '@pipewire-ts/client';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { openPlayback, type PlaybackStream } from '@pipewire-ts/stream';
import { checkSeconds } from '../formats/check-format.js';
import type { PcmEncoding } from '../formats/pcm.js';
import { checkOptions, invalidArgument } from '../io/errors.js';
import type { FileSource } from '../io/source.js';
import { warningsTo, type Warn } from '../io/warnings.js';
import { AudioReader, type AudioFileInfo } from '../read/audio-reader.js';
import { readAudio } from '../read/read-audio.js';
import { FileTask } from '../task.js';
import { Feeder } from './feeder.js';
import { LONG_BUFFER_SECONDS, streamOptions, type PlayFileOptions } from './options.js';

const CORE_POLL_MS = 100;

/**
 * No stream tells of the core's end while a source has yet to give its header. A listener on the core
 * would make Node warn when many sounds start at once.
 */
function watchingCore<Result>(
  core: Core,
  fail: (reason: unknown) => void,
  work: Promise<Result>,
): Promise<Result> {
  // The call fails with the reason for the end.
  const timer = setInterval(() => void (core.closed && core.sync().catch(fail)), CORE_POLL_MS);
  return work.finally(() => clearInterval(timer));
}

/** A file that plays. Awaiting the player waits for the end of the sound. See {@link playFile}. */
export class FilePlayer extends FileTask {
  readonly #core: Core;
  readonly #source: FileSource | AudioReader;
  readonly #options: PlayFileOptions;
  #reader?: AudioReader;
  #stream?: PlaybackStream<PcmEncoding>;
  #feeder?: Feeder;
  #paused = false;
  #ended = false;
  /** A seek that was asked for before the stream was open. */
  #earlySeek?: number;

  /** @internal */
  constructor(core: Core, source: FileSource | AudioReader, options: PlayFileOptions) {
    super(options?.signal);
    [this.#core, this.#source, this.#options] = [core, source, options];
  }

  /** The stream that plays the file, for its volume, target and events. Undefined until `ready`. */
  get stream(): PlaybackStream<PcmEncoding> | undefined {
    return this.#stream;
  }

  /** What the file is. It is known once the player is `ready`. */
  get file(): AudioFileInfo | undefined {
    return this.#reader?.file;
  }

  /** The file's length in seconds, as {@link AudioReader.duration} gives it, once the player is `ready`. */
  get duration(): number | undefined {
    return this.#reader?.duration;
  }

  /** The place in the file that sounds now, in seconds. The device's delay is taken into account. */
  get position(): number {
    return this.#feeder?.position ?? this.#earlySeek ?? this.#options?.start ?? 0;
  }

  /** Whether `seek` can go back, as it can in a path or in bytes. False until the player is `ready`. */
  get seekable(): boolean {
    return this.#reader?.seekable ?? false;
  }

  /** Whether `pause` was called, and `resume` not since. */
  get paused(): boolean {
    return this.#stream?.paused ?? this.#paused;
  }

  /** Whether the player has come to its end, was stopped, or has failed. */
  get ended(): boolean {
    return this.#ended || (this.#stream?.closed ?? false);
  }

  /** Stops the sound from the next cycle on, and keeps the position. Before `ready`, nothing plays. */
  async pause(): Promise<void> {
    this.#paused = true;
    await this.#tellStream((stream) => stream.pause());
  }

  /**
   * Goes on where `pause` stopped.
   * @throws `ERR_CLOSED` if the player has ended.
   */
  async resume(): Promise<void> {
    this.#checkPlaying();
    this.#paused = false;
    await this.#tellStream((stream) => stream.resume());
  }

  /**
   * Drops what is queued, and goes on at `seconds` from the file's start. A paused player stays paused.
   * A position past the end ends the player, once it is not paused. Of several quick seeks, the last
   * one counts. A stream goes on no earlier than where decoding has come to, which is a little ahead
   * of the sound.
   * @throws `ERR_UNSUPPORTED` for going back in a stream, which plays on; `ERR_CLOSED` if the player has ended.
   */
  async seek(seconds: number): Promise<void> {
    checkSeconds('The position', seconds);
    this.#checkPlaying();
    if (!this.#feeder) return void (this.#earlySeek = seconds);
    if (!this.seekable && seconds < this.position) throw this.#reader!.cannotGoBack();
    await this.#feeder.seek(seconds);
  }

  /** @internal */
  protected async run(ending: AbortSignal, begin: () => void): Promise<void> {
    const failure = new AbortController();
    const signal = AbortSignal.any([ending, failure.signal]);
    const close = (): Promise<unknown> =>
      Promise.all([this.#reader?.close(), this.#stream?.close()]);
    const abort = (): void => void close();
    signal.addEventListener('abort', abort);
    try {
      const feeder = await this.#open(signal, (reason) => failure.abort(reason));
      begin();
      await feeder.run();
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      this.#ended = true;
      // Node keeps a joined signal alive for as long as the signal has a listener.
      signal.removeEventListener('abort', abort);
      await close();
    }
  }

  async #open(signal: AbortSignal, fail: (reason: unknown) => void): Promise<Feeder> {
    const [core, source, options] = [this.#core, this.#source, this.#options];
    if (typeof core?.closed !== 'boolean')
      throw invalidArgument('core', 'a connection from connect()', core);
    checkOptions(options);
    const { raw, onWarning, onSamples, start, end = Infinity } = options;
    const reader = (this.#reader =
      source instanceof AudioReader
        ? source
        : await watchingCore(core, fail, readAudio(source, { raw, onWarning, signal })));
    checkSeconds('start', start ?? 0);
    checkSeconds('end', end);
    if (end < (start ?? 0)) throw invalidArgument('end', `at or after start (${start})`, end);
    if (onSamples !== undefined && typeof onSamples !== 'function')
      throw invalidArgument('onSamples', 'a function', onSamples);
    const warn = warningsTo(options);
    signal.throwIfAborted();

    const setup = streamOptions(reader, options);
    const stream = await openPlayback(core, { ...setup, signal });
    this.#stream = stream;
    this.#watch(stream, warn, fail);
    // A failure of the stream reaches the player through the stream's events.
    if (this.#paused) stream.pause().catch(() => {});
    signal.throwIfAborted();
    const inBulk = (setup.bufferDuration ?? 0) >= LONG_BUFFER_SECONDS;
    const feeder = (this.#feeder = new Feeder(reader, stream, options, inBulk));
    const first = this.#earlySeek ?? start;
    if (first !== undefined) void feeder.seek(first);
    return feeder;
  }

  /** The stream may end or lose its device while the player waits for its source. */
  #watch(stream: PlaybackStream, warn: Warn, fail: (reason: unknown) => void): void {
    const { name } = this.#reader!.file;
    const tell = (code: string, message: string): void => {
      try {
        warn(code, message);
      } catch (reason) {
        fail(reason);
      }
    };
    stream.on('error', (error) => {
      if (stream.closed) fail(error);
      else tell((error as PipeWireError).code, error.message);
    });
    stream.on('targetChange', (node) => {
      if (!node) tell('ERR_NOT_FOUND', `${name} has no device, and plays on when there is one.`);
    });
    stream.on('close', () => {
      if (!this.#feeder?.finished)
        fail(new PipeWireError('ERR_CLOSED', `The stream was closed before the end of ${name}.`));
    });
  }

  /** A call that the stream's end cuts off does not fail, since the player reports that end. */
  async #tellStream(call: (stream: PlaybackStream) => Promise<void>): Promise<void> {
    const stream = this.#stream;
    if (!stream) return;
    await call(stream).catch((error: unknown) => {
      if (!stream.closed) throw error;
    });
  }

  #checkPlaying(): void {
    if (this.ended)
      throw new PipeWireError('ERR_CLOSED', 'The player has ended. Call playFile to play again.');
  }
}
