import type { PassThrough, Readable, Writable } from 'node:stream';
import type { CutSource } from './byte-inlet.js';

const isPassThrough = (stream: Readable): stream is PassThrough =>
  stream instanceof process.getBuiltinModule('node:stream').PassThrough;

/**
 * A Readable that is piped into a playback. Other streams may feed the Readable, as they feed a
 * Transform.
 */
export class PipedReadable {
  /** The last stream that was piped into the source since the source was piped into the playback. */
  #feeder?: Readable;

  constructor(
    readonly source: Readable & Partial<Omit<Writable, keyof Readable>>,
    private readonly onClose: () => void,
  ) {
    source.on('close', onClose).on('pipe', this.#onFeeder);
  }

  /** What the user writes to a PassThrough is as good as written to the playback. */
  get isWrittenTo(): boolean {
    return isPassThrough(this.source) && this.#feeders().length === 0;
  }

  /** How many bytes the source holds. A source in object mode counts objects. */
  get heldBytes(): number {
    return (this.source.readableLength ?? 0) + (this.source.writableLength ?? 0);
  }

  /**
   * Makes the source write what it has ready, up to about `limit` bytes, even if it is paused or
   * corked.
   */
  empty(limit: number): void {
    const { source } = this;
    const corks = isPassThrough(source) ? source.writableCorked : 0;
    for (let i = 0; i < corks; i++) source.uncork!();
    // Streams of Node's first design have no `read`.
    for (let left = limit; left > 0 && !source.destroyed;)
      left -= (source.read?.() as ArrayBufferView | null)?.byteLength || left;
    for (let i = 0; i < corks; i++) source.cork!();
  }

  /**
   * Gives a test of whether the source has got another feeder since this call. A decoder may go on
   * after its feeder has ended.
   */
  watchFeeders(): CutSource['restarted'] {
    const [feeder, feeders] = [this.#feeder, this.#feeders()];
    return (flushing) =>
      this.#feeder !== feeder ||
      this.#feeders().some((each) => !feeders.includes(each)) ||
      (!flushing && this.isWrittenTo);
  }

  forget(): void {
    this.source.off('close', this.onClose).off('pipe', this.#onFeeder);
  }

  /**
   * One listener for each feeder, even for a feeder that came before the source was piped in. `pipe`
   * listens for 'unpipe',
   * and `pipeline` from an iterable for 'drain', with a function that Node calls `resume`.
   */
  #feeders(): object[] {
    const { source } = this;
    const pumps = source.listeners('drain').filter(({ name }) => name === 'resume');
    // Node leaves a destroyed source piped.
    const pipes = this.#feeder?.destroyed ? [] : source.listeners('unpipe');
    return [...pipes, ...pumps];
  }

  readonly #onFeeder = (feeder: Readable): void => void (this.#feeder = feeder);
}
