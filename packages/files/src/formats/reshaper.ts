import { createConverter, type Converter } from '@pipewire-ts/stream';
import { bytesOf, SAMPLE_BYTES, type PcmFormat } from './pcm.js';

const NOTHING = new Uint8Array();

export const sameLayout = (a: PcmFormat, b: PcmFormat): boolean =>
  a.rate === b.rate &&
  a.channels === b.channels &&
  (!a.positions || !b.positions || a.positions.join() === b.positions.join());

function swapped(bytes: Uint8Array, width: number): Uint8Array {
  const result = new Uint8Array(bytes.length);
  for (let at = 0; at < bytes.length; at += width)
    for (let i = 0; i < width; i++) result[at + i] = bytes[at + width - 1 - i];
  return result;
}

/** Converts a signal to another format. Samples that keep their format keep all their bits. */
export class Reshaper {
  readonly #converter?: Converter<PcmFormat['format'], PcmFormat['format']>;
  #scratch = NOTHING;

  constructor(
    readonly from: PcmFormat,
    private readonly to: PcmFormat,
    quality?: number,
  ) {
    if (!sameLayout(from, to)) this.#converter = createConverter({ from, to, quality });
    else if (from.format.replace('BE', '') !== to.format.replace('BE', '')) {
      // As one channel at a usual rate, the converter's limits on both do not apply.
      const side = ({ format }: PcmFormat): PcmFormat => ({ format, rate: 48_000, channels: 1 });
      this.#converter = createConverter({ from: side(from), to: side(to) });
    }
  }

  convert(bytes: Uint8Array): Uint8Array {
    if (this.#converter) return bytesOf(this.#converter.convert(bytes));
    const { format } = this.from;
    return format === this.to.format ? bytes : swapped(bytes, SAMPLE_BYTES[format]);
  }

  /** Converts the format alone, and makes no garbage: the next call overwrites the result. */
  convertBriefly(bytes: Uint8Array): Uint8Array {
    if (!this.#converter) return this.convert(bytes);
    const size = (bytes.length / SAMPLE_BYTES[this.from.format]) * SAMPLE_BYTES[this.to.format];
    if (this.#scratch.length < size) this.#scratch = new Uint8Array(size);
    const output = this.#scratch.subarray(0, size);
    this.#converter.convertInto(bytes, output);
    return output;
  }

  /** Gives the frames that the resampler holds back, and frees the converter. */
  end(): Uint8Array {
    const rest = this.#converter ? bytesOf(this.#converter.end()) : NOTHING;
    this.close();
    return rest;
  }

  close(): void {
    this.#converter?.close();
  }
}
