import { invalidArgument } from '@pipewire-ts/client/internal';
import { ENCODING_BYTES } from '@pipewire-ts/native-core';
import type { SampleArrays, SampleFormat } from '@pipewire-ts/spa-node';
import {
  arrayTypeOf,
  encodingOf,
  SAMPLE_FORMATS,
  typeNameOf,
  type Samples,
  type SamplesType,
} from '@pipewire-ts/spa-node/internal';

export { encodingOf, SAMPLE_FORMATS, type SampleArrays, type SampleFormat };

const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Translates between the arrays that users see and a ring's interleaved bytes. */
export class SampleLayout<Format extends SampleFormat> {
  readonly frameBytes: number;
  readonly #type: SamplesType;
  readonly #planar: boolean;
  /** How many array elements one sample takes. */
  readonly #width: number;

  constructor(
    readonly format: Format,
    private readonly channels: number,
  ) {
    const encoding = encodingOf(format);
    this.#planar = encoding !== format;
    this.#type = arrayTypeOf(encoding);
    this.#width = ENCODING_BYTES[encoding] / this.#type.BYTES_PER_ELEMENT;
    this.frameBytes = ENCODING_BYTES[encoding] * channels;
  }

  /** @throws `ERR_INVALID_ARGUMENT` unless `samples` are whole frames of the format. */
  toBytes(samples: SampleArrays[Format] | Uint8Array): Uint8Array {
    const actual = typeNameOf(samples);
    const view = this.#planar ? this.#interleave(samples as Samples[]) : (samples as Samples);
    if (!this.#planar && actual !== this.#type.name && actual !== 'Uint8Array') {
      const expected = [...new Set([this.#type.name, 'Uint8Array'])].join(' or ');
      throw invalidArgument(`The type of ${this.format} samples`, expected, actual);
    }
    if (view.byteLength % this.frameBytes !== 0) {
      const expected = `a multiple of a frame's ${this.frameBytes} bytes`;
      throw invalidArgument('The size of the samples', expected, view.byteLength);
    }
    return bytesOf(view);
  }

  fromBytes(buffer: ArrayBuffer): SampleArrays[Format] {
    const interleaved = new this.#type(buffer);
    if (!this.#planar) return interleaved as SampleArrays[Format];
    return Array.from({ length: this.channels }, (_, channel) => {
      const plane = new this.#type(interleaved.length / this.channels);
      for (let i = 0; i < plane.length; i++) plane[i] = interleaved[this.#place(channel, i)];
      return plane;
    }) as SampleArrays[Format];
  }

  #interleave(planes: Samples[]): Samples {
    const fits = (plane: Samples): boolean =>
      typeNameOf(plane) === this.#type.name && plane.length === planes[0].length;
    if (!Array.isArray(planes) || planes.length !== this.channels || !planes.every(fits)) {
      const describe = (plane: Samples): string => `${typeNameOf(plane)}(${plane?.length})`;
      throw invalidArgument(
        `${this.format} samples`,
        `a list of ${this.channels} ${this.#type.name}s of one length`,
        Array.isArray(planes) ? planes.map(describe) : typeNameOf(planes),
      );
    }
    const interleaved = new this.#type(planes[0].length * this.channels);
    planes.forEach((plane, channel) => {
      for (let i = 0; i < plane.length; i++) interleaved[this.#place(channel, i)] = plane[i];
    });
    return interleaved;
  }

  /** Where element `index` of a channel's plane lies among interleaved samples. */
  #place(channel: number, index: number): number {
    const part = index % this.#width;
    return (index - part) * this.channels + channel * this.#width + part;
  }
}
