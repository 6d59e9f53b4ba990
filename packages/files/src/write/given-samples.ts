// Turns what the user gives to writeAudio into a format and chunks of whole frames.
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { checkFormat } from '../formats/check-format.js';
import { bytesOf, frameBytes, type PcmEncoding, type PcmFormat } from '../formats/pcm.js';
import { arrayTypeOf } from '../formats/sample-arrays.js';
import { invalidArgument } from '../io/errors.js';
import type { Warn } from '../io/warnings.js';

/** Interleaved samples. A `Uint8Array` can hold the bytes of any format. */
export type SampleArray =
  Uint8Array | Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

/** An array of samples, or a chunk of a reader or a capture. */
export type SampleChunk =
  | SampleArray
  | {
      /** The chunk's interleaved samples. */
      samples: SampleArray;
    };

/** All samples in one array, or chunks that follow each other in time. */
export type AudioSamples = SampleArray | Iterable<SampleChunk> | AsyncIterable<SampleChunk>;

const TOLD_BY_TYPE: PcmEncoding[] = ['U8', 'S8', 'S16', 'S32', 'F32', 'F64'];

/** Unlike `instanceof`, this works for an array of another realm. */
const typeName = (array: ArrayBufferView): unknown => Reflect.get(array, Symbol.toStringTag);

function arrayIn(chunk: unknown): ArrayBufferView {
  const array = ArrayBuffer.isView(chunk)
    ? chunk
    : (Object(chunk) as { samples?: unknown }).samples;
  if (ArrayBuffer.isView(array)) return array;
  throw invalidArgument('Each chunk', 'a typed array, or an object with one as samples', chunk);
}

function formatTold(array: ArrayBufferView): PcmEncoding {
  const format = TOLD_BY_TYPE.find((name) => arrayTypeOf(name).name === typeName(array));
  // A Buffer seldom holds 8-bit samples.
  if (format && !Buffer.isBuffer(array)) return format;
  throw invalidArgument(
    'format',
    `given for a ${array.constructor.name}, such as 'S16'`,
    undefined,
  );
}

/** The options, completed by what a reader or a capture says of itself. */
function statedFormat(samples: object, options: Partial<PcmFormat>): Partial<PcmFormat> {
  const own = samples as Partial<PcmFormat>;
  for (const key of ['format', 'rate', 'channels'] as const) {
    if (options[key] === undefined || own[key] === undefined || options[key] === own[key]) continue;
    const remedy =
      key === 'format' ? 'fileFormat says how they are stored' : 'convert them as you read them';
    throw invalidArgument(key, `${own[key]} like that of the samples (${remedy})`, options[key]);
  }
  const { format = own.format, rate = own.rate, positions = own.positions } = options;
  return {
    format,
    rate,
    positions,
    channels: options.channels ?? own.channels ?? positions?.length,
  };
}

export class GivenSamples {
  readonly #chunks: Iterator<unknown> | AsyncIterator<unknown>;
  #stated: Partial<PcmFormat> = {};
  #format!: PcmFormat;
  #first?: ArrayBufferView;

  constructor(
    private readonly samples: AudioSamples,
    private readonly warn: Warn,
    private readonly signal?: AbortSignal,
  ) {
    const chunks: object = ArrayBuffer.isView(samples) ? [samples] : (Object(samples) as object);
    if (
      typeof samples !== 'object' ||
      !(Symbol.asyncIterator in chunks || Symbol.iterator in chunks)
    )
      throw invalidArgument('samples', 'a typed array, or an iterable of chunks', samples);
    this.#chunks =
      Symbol.asyncIterator in chunks
        ? (chunks as AsyncIterable<unknown>)[Symbol.asyncIterator]()
        : (chunks as Iterable<unknown>)[Symbol.iterator]();
  }

  /** Waits for the first chunk, so that wrong samples are refused before the file is touched. */
  async open(options: Partial<PcmFormat>): Promise<PcmFormat & { frames?: number }> {
    this.#stated = statedFormat(this.samples, options);
    checkFormat({ ...(this.#stated as PcmFormat), format: this.#stated.format ?? 'F32' });
    const first = (this.#first = await this.#next());
    const format = this.#stated.format ?? (first ? formatTold(first) : 'S16');
    this.#format = { ...(this.#stated as PcmFormat), format };
    if (first) this.#checkType(first);
    if (!ArrayBuffer.isView(this.samples)) return this.#format;
    const frames = this.samples.byteLength / frameBytes(this.#format);
    if (!Number.isInteger(frames)) throw this.#raggedEnd();
    return { ...this.#format, frames };
  }

  /** A frame may be split between two chunks, as in a stream of bytes. */
  async *frames(): AsyncGenerator<Uint8Array, void> {
    const size = frameBytes(this.#format);
    let rest: Uint8Array = new Uint8Array();
    for (let array = this.#first; array; array = await this.#next()) {
      this.#checkType(array);
      let bytes = bytesOf(array);
      if (rest.length > 0) {
        const missing = size - rest.length;
        [rest, bytes] = [
          Buffer.concat([rest, bytes.subarray(0, missing)]),
          bytes.subarray(missing),
        ];
        if (rest.length < size) continue;
        yield rest;
      }
      const whole = bytes.length - (bytes.length % size);
      yield bytes.subarray(0, whole);
      rest = bytes.slice(whole);
    }
    if (rest.length > 0) throw this.#raggedEnd();
  }

  /** Does not wait, because a source that stands still ends only after its next chunk. */
  close(): void {
    const source = this.samples as { close?(): unknown; destroy?(): unknown; rate?: number };
    const end = async (): Promise<void> => {
      await (source.rate ? source.close?.() : source.destroy?.());
      await this.#chunks.return?.();
    };
    end().catch(() => {});
  }

  async #next(): Promise<ArrayBufferView | undefined> {
    const { signal } = this;
    signal?.throwIfAborted();
    let abort = (): void => {};
    const result = await new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
      signal?.addEventListener('abort', (abort = () => resolve(undefined)));
      Promise.resolve(this.#chunks.next()).then(resolve, reject);
    }).finally(() => signal?.removeEventListener('abort', abort));
    if (!result) throw signal!.reason;
    if (result.done) return undefined;
    const { lostFrames = 0 } = Object(result.value) as { lostFrames?: number };
    warnOfLoss(this.warn, lostFrames);
    return arrayIn(result.value);
  }

  #checkType(array: ArrayBufferView): void {
    const { format } = this.#format;
    const { name } = arrayTypeOf(format);
    // Bytes are no samples of a format that only an earlier chunk's type has told.
    if (typeName(array) === name || (typeName(array) === Uint8Array.name && this.#stated.format))
      return;
    const message = `Samples of ${format} must be in a ${name}, but are in a ${array.constructor.name}. fileFormat says how they are stored.`;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
  }

  #raggedEnd(): PipeWireError {
    const { format, channels } = this.#format;
    const message = `The samples end in the middle of a frame of ${channels} channels of ${format}.`;
    return new PipeWireError('ERR_INVALID_ARGUMENT', message);
  }
}

export function warnOfLoss(warn: Warn, lostFrames: number): void {
  if (lostFrames > 0)
    warn('ERR_OVERFLOW', `The file was not written in time: ${lostFrames} frames are lost.`);
}
