import { PipeWireError } from '@pipewire-ts/spa-pod';
import { frameBytes, SAMPLE_BYTES, type PcmFormat } from '../formats/pcm.js';
import { Reshaper } from '../formats/reshaper.js';
import type { FileDestination } from '../io/destination.js';
import { shareThread } from '../io/fair-share.js';
import { Recording, type Packet } from '../io/recording.js';
import { warningsTo } from '../io/warnings.js';
import { reordered } from './channel-order.js';
import type { Encoder, FileType } from './encoder.js';
import { planFile, type EncodeOptions, type FilePlan } from './file-options.js';

/** How many samples are encoded in one go, which takes about a millisecond. */
const [LOSSY_STEP, LOSSLESS_STEP] = [2048, 16_384];
const WRITE_BYTES = 1 << 18;
/** How long a pipe has for the rest of the file once the user's signal has aborted. */
const PIPE_PATIENCE_MS = 2000;

/** Takes samples through reordering, conversion and an encoder to a file. One call at a time. */
export class AudioWriter {
  readonly #stepBytes: number;
  readonly #reshaper: Reshaper;
  readonly #packets: Packet[] = [];
  #packetBytes = 0;
  #frames = 0;
  #file?: Recording;

  private constructor(
    private readonly type: FileType,
    private readonly from: PcmFormat,
    private readonly plan: FilePlan,
    private readonly encoder: Encoder,
  ) {
    const { format, rate, channels } = plan.settings;
    const samples = (type.formats ? LOSSLESS_STEP : LOSSY_STEP) * Math.min(1, from.rate / rate);
    this.#stepBytes = Math.ceil(samples / channels) * frameBytes(from);
    const unmixed = { format: from.format, rate: from.rate, channels };
    this.#reshaper = new Reshaper(unmixed, { format, rate, channels });
  }

  /** Refuses all that cannot be written, and touches no file. */
  static async prepare(
    type: FileType,
    from: PcmFormat & { frames?: number },
    options: EncodeOptions,
  ): Promise<AudioWriter> {
    const plan = planFile(type, from, options, warningsTo(options));
    return new AudioWriter(type, from, plan, await type.createEncoder(plan.settings));
  }

  /**
   * Opens the file, lets `work` write, and completes the file however `work` ends.
   * @param ending - Calls off the wait for the reader of a named pipe.
   * @param signal - Gives up a pipe that takes no more.
   */
  async save(
    destination: FileDestination,
    { ending, signal }: { ending?: AbortSignal; signal?: AbortSignal },
    work: () => Promise<void>,
  ): Promise<void> {
    const giveUp = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const hurry = (): void => {
      timer = setTimeout(() => giveUp.abort(signal!.reason), PIPE_PATIENCE_MS);
    };
    signal?.addEventListener('abort', hurry);
    try {
      const { framing } = this.encoder;
      this.#file = await Recording.create(destination, framing, ending, giveUp.signal);
      try {
        await work();
      } catch (error) {
        await this.#finish().catch(() => {});
        throw error;
      }
      await this.#finish();
    } catch (error) {
      throw giveUp.signal.aborted ? giveUp.signal.reason : error;
    } finally {
      signal?.removeEventListener('abort', hurry);
      clearTimeout(timer);
    }
  }

  /** Takes whole frames, and is done with them when the promise settles. */
  async write(bytes: Uint8Array, signal?: AbortSignal): Promise<void> {
    const { order } = this.plan;
    for (let at = 0; at < bytes.length; at += this.#stepBytes) {
      await shareThread();
      signal?.throwIfAborted();
      let step = bytes.subarray(at, at + this.#stepBytes);
      if (order) step = reordered(step, order, SAMPLE_BYTES[this.from.format]);
      this.#encode(this.#reshaper.convert(step));
      if (this.#packetBytes >= WRITE_BYTES) await this.#flush();
    }
    await this.#flush();
  }

  /** Frees the encoder. */
  close(): void {
    this.#reshaper.close();
    this.encoder.close?.();
  }

  #encode(bytes: Uint8Array): void {
    const file = this.#file!;
    const size = frameBytes(this.plan.settings);
    const limit = this.encoder.maxFrames?.[file.seekable ? 'file' : 'pipe'] ?? Infinity;
    const kept = bytes.subarray(0, (limit - this.#frames) * size);
    this.#frames += kept.length / size;
    const isAligned = kept.byteOffset % Float32Array.BYTES_PER_ELEMENT === 0;
    for (const packet of kept.length > 0
      ? this.encoder.encode(isAligned ? kept : new Uint8Array(kept))
      : []) {
      this.#packets.push(packet);
      this.#packetBytes += packet.bytes.length;
    }
    if (kept.length === bytes.length) return;
    const most = `${Math.round((limit * size) / 2 ** 30)} GiB`;
    const message = `${file.name} has reached ${this.type.title}'s limit of ${most}. It holds what came before. WAV and CAF have no limit.`;
    throw new PipeWireError('EFBIG', message);
  }

  #flush(): Promise<void> {
    this.#packetBytes = 0;
    return this.#file!.write(...this.#packets.splice(0));
  }

  async #finish(): Promise<void> {
    try {
      this.#encode(this.#reshaper.end());
      this.#packets.push(...this.encoder.finish());
      await this.#flush();
    } finally {
      await this.#file!.close();
    }
  }
}
