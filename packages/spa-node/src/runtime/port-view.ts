import { ENCODING_BYTES } from '@pipewire-ts/native-core';
import type { PcmInfo } from '../plugin/port-types.js';

/** Presents a port's slot of memory to `process`. */
export interface PortView {
  /** What the plugin sees in a call of that many frames. The result is cached for each length. */
  dataFor(frames: number): unknown;
  /**
   * `before` and `after` run around each call of `process`. `written` is false if `process` threw.
   * A view with `after` also has `before`. Neither allocates, except for DMA-BUFs.
   */
  before?(frames: number): void;
  after?(written: boolean): void;
  close?(): void;
}

export class AudioView implements PortView {
  constructor(private readonly slot: Uint8Array) {}

  dataFor(frames: number): Float32Array {
    return new Float32Array(this.slot.buffer, this.slot.byteOffset, frames);
  }
}

/**
 * One channel of a stream. It is copied from or to the interleaved samples that the converter uses.
 */
export class ChannelView extends AudioView {
  readonly #plane: Float32Array;
  #frames = 0;

  constructor(
    slot: Uint8Array,
    private readonly interleaved: Float32Array,
    private readonly isInput: boolean,
    private readonly channel: number,
    private readonly channels: number,
  ) {
    super(slot);
    this.#plane = this.dataFor(slot.length / 4);
  }

  before(frames: number): void {
    const { interleaved, channel, channels } = this;
    this.#frames = frames;
    if (!this.isInput) return void this.#plane.fill(0, 0, frames);
    for (let i = 0; i < frames; i++) this.#plane[i] = interleaved[i * channels + channel];
  }

  after(): void {
    const { interleaved, channel, channels } = this;
    if (this.isInput) return;
    for (let i = 0; i < this.#frames; i++) interleaved[i * channels + channel] = this.#plane[i];
  }
}

const SILENT_BYTES: Partial<Record<PcmInfo['format'], number>> = {
  U8: 0x80,
  ULAW: 0xff,
  ALAW: 0xd5,
};

export class PcmView implements PortView {
  #frameBytes = 0;
  #silence = 0;

  constructor(
    private readonly memory: Uint8Array,
    private readonly isInput: boolean,
  ) {}

  setFormat({ format, channels }: PcmInfo): void {
    this.#frameBytes = ENCODING_BYTES[format] * channels;
    this.#silence = SILENT_BYTES[format] ?? 0;
  }

  dataFor(frames: number): Uint8Array {
    return this.memory.subarray(0, frames * this.#frameBytes);
  }

  before(frames: number): void {
    if (!this.isInput) this.memory.fill(this.#silence, 0, frames * this.#frameBytes);
  }
}
