import { defaultPositions, PipeWireError } from '@pipewire-ts/spa-pod';
import type { ChannelPosition, SampleArrays } from '@pipewire-ts/stream';
import { checkSeconds } from '../formats/check-format.js';
import { frameBytes, type PcmEncoding, type PcmFormat } from '../formats/pcm.js';
import { Reshaper, sameLayout } from '../formats/reshaper.js';
import { samplesOf } from '../formats/sample-arrays.js';
import { shareThread } from '../io/fair-share.js';
import type { Input } from '../io/input.js';
import { decodingError, TrackCursor } from './track-cursor.js';
import type { Track } from './track.js';

/** What a sound file is, before any conversion. */
export interface AudioFileInfo extends PcmFormat {
  /** The path, or words such as "The stream" for a source without one. */
  name: string;
  /** The kind of file in lower case, such as `'wav'`, `'ogg'` or `'mp4'`. */
  container: string;
  /** How the file codes its samples, in lower case, such as `'pcm'`, `'opus'` or `'aac'`. */
  codec: string;
  /** The narrowest format that holds the decoded samples exactly. Lossy codecs give `'F32'`. */
  format: PcmEncoding;
}

/** A part of a file's audio. */
export interface FileChunk<Format extends PcmEncoding = PcmEncoding> {
  /** Interleaved samples, which are yours to keep, change or transfer. */
  samples: SampleArrays[Format];
  /** The number of frames, which is 1 or more. */
  frames: number;
}

const MAX_ALL_BYTES = 2 ** 31;
/** A higher rate and more channels multiply a block, and the time that its conversion takes. */
const CHUNK_SAMPLES = 2 ** 17;

/** Closes the file of a reader that its user has dropped. */
const dropped = new FinalizationRegistry<Input>((input) => input.close());

/** The decoded audio of a file, chunk by chunk. Calls take effect in order. See {@link readAudio}. */
export class AudioReader<Format extends PcmEncoding = PcmEncoding> {
  /** The format of the samples that you get. */
  readonly format: Format;
  /** The rate in Hz of the samples that you get. */
  readonly rate: number;
  /** The number of channels that you get. */
  readonly channels: number;
  /** Each channel's position, such as `'FL'`, in the order of the samples. */
  readonly positions: readonly ChannelPosition[];
  /** What the file itself is. */
  readonly file: AudioFileInfo;
  readonly #input: Input;
  readonly #track: Track;
  readonly #cursor: TrackCursor;
  readonly #quality?: number;
  readonly #from: PcmFormat;
  #to: PcmFormat = this;
  #reshaper?: Reshaper;
  #lastCall: Promise<unknown> = Promise.resolve();
  #closing?: Promise<void>;

  /** @internal */
  constructor(input: Input, track: Track, to: PcmFormat & { format: Format }, quality?: number) {
    ({ format: this.format, rate: this.rate, channels: this.channels } = to);
    this.positions = to.positions ?? defaultPositions(to.channels);
    this.file = {
      name: input.name,
      container: track.container,
      codec: track.codec,
      ...track.format,
    };
    const { positions = defaultPositions(this.file.channels) } = this.file;
    this.#from = { ...this.file, positions };
    [this.#input, this.#track, this.#quality] = [input, track, quality];
    this.#cursor = new TrackCursor(input, track);
    dropped.register(this, input, this);
  }

  /**
   * The length in seconds. It is a guess for a file that does not state its length, and is undefined
   * for such a file in a stream. Once reading has reached the end, it is exact.
   */
  get duration(): number | undefined {
    const { frames = this.#track.estimatedFrames, format } = this.#track;
    const { ended, frame } = this.#cursor;
    if (ended) return frame / format.rate;
    return frames === undefined ? undefined : Math.max(frames, frame) / format.rate;
  }

  /** The seconds of the file that lie before the next chunk. */
  get position(): number {
    return this.#cursor.frame / this.file.rate;
  }

  /** Whether `seek` can go back. In a stream, it can usually only go forward. */
  get seekable(): boolean {
    return this.#input.seekable;
  }

  /** Decodes the next chunk. At the end it gives undefined, and the reader stays open for `seek`. */
  read(): Promise<FileChunk<Format> | undefined> {
    return this.#inTurn(async () => {
      const bytes = await this.#nextBytes();
      if (!bytes) return undefined;
      return { samples: samplesOf(bytes, this.format), frames: bytes.length / frameBytes(this) };
    });
  }

  /** @internal */
  readBytes(): Promise<Uint8Array | undefined> {
    return this.#inTurn(() => this.#nextBytes());
  }

  /**
   * Decodes all the rest into one array, and closes the reader.
   * @throws `ERR_OVERFLOW` if that would be more than 2 GiB.
   */
  async readAll(): Promise<SampleArrays[Format]> {
    const all = this.#inTurn(async () => {
      const parts: Uint8Array[] = [];
      let size = 0;
      for (let bytes; (bytes = await this.#nextBytes()); parts.push(bytes)) {
        if ((size += bytes.length) <= MAX_ALL_BYTES) continue;
        const message = `${this.#input.name} has more than 2 GiB of samples. Read it in chunks.`;
        throw new PipeWireError('ERR_OVERFLOW', message);
      }
      const whole = new Uint8Array(size);
      for (let part; (part = parts.pop()); await shareThread())
        whole.set(part, (size -= part.length));
      return samplesOf(whole, this.format);
    });
    return all.finally(() => this.close());
  }

  /**
   * Makes the next chunk start at the frame nearest to `seconds`, or goes to the end.
   * @throws `ERR_UNSUPPORTED` for going back in a stream. The reader then stays where it was.
   */
  async seek(seconds: number): Promise<void> {
    checkSeconds('The position', seconds);
    const goal = Math.min(Math.round(seconds * this.file.rate), Number.MAX_SAFE_INTEGER);
    const moved = await this.#inTurn(async () => {
      if (goal < this.#cursor.frame && !this.seekable) return false;
      this.#dropReshaper();
      await this.#cursor.seek(goal);
      return true;
    });
    if (!moved) throw this.cannotGoBack();
  }

  /**
   * For a player, which converts into memory that it uses again. From now on, `readBytes` passes on
   * a PCM file as it is, in long chunks. Returns the format of those bytes.
   * @internal
   */
  passThrough(): PcmEncoding {
    const { codec, format } = this.file;
    if (codec !== 'pcm' || !sameLayout(this.#from, this)) return this.format;
    this.#input.chunkBytes = 2 * CHUNK_SAMPLES;
    this.#dropReshaper();
    this.#to = this.#from;
    return format;
  }

  /** @internal */
  cannotGoBack(): PipeWireError {
    return this.#input.unsupported('cannot go back. To seek freely, give a path or bytes');
  }

  /** Gives the remaining chunks, and closes the reader when the loop ends. */
  async *[Symbol.asyncIterator](): AsyncGenerator<FileChunk<Format>, void> {
    try {
      for (let chunk; (chunk = await this.read());) yield chunk;
    } finally {
      await this.close();
    }
  }

  /** Closes the file, or ends the stream. Waiting and later calls fail with `ERR_CLOSED`. */
  close(): Promise<void> {
    // The registry holds the input, whose reason for closing has this reader in its stack.
    dropped.unregister(this);
    this.#input.close();
    return (this.#closing ??= this.#lastCall.then(() => {
      this.#dropReshaper();
      return this.#cursor.close();
    }));
  }

  /** The same as {@link close}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #nextBytes(): Promise<Uint8Array | undefined> {
    const most = Math.ceil((CHUNK_SAMPLES * this.file.rate) / (this.rate * this.channels));
    while (!this.#cursor.ended) {
      const block = await this.#cursor.next(most);
      const reshaper = (this.#reshaper ??= new Reshaper(this.#from, this.#to, this.#quality));
      const bytes = block ? reshaper.convert(block) : reshaper.end();
      if (bytes.length > 0) return bytes;
    }
    return undefined;
  }

  #dropReshaper(): void {
    this.#reshaper?.close();
    this.#reshaper = undefined;
  }

  /** A call that fails closes the reader, and later calls fail for the same reason. */
  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#lastCall.then(async () => {
      try {
        this.#input.checkOpen();
        return await work();
      } catch (error) {
        const reason = decodingError(this.#input, error);
        this.#input.close(reason);
        throw reason;
      }
    });
    this.#lastCall = result.catch(() => void this.close());
    return result;
  }
}
