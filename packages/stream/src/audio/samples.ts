import { invalidArgument } from '@pipewire-ts/client/internal';
import { ENCODING_BYTES } from '@pipewire-ts/native-core/internal';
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
  /** The kind of array that holds the samples. */
  readonly arrayType: SamplesType;
  readonly planar: boolean;
  /** How many array elements one sample takes. */
  readonly #width: number;

  constructor(
    readonly format: Format,
    private readonly channels: number,
  ) {
    const encoding = encodingOf(format);
    this.planar = encoding !== format;
    this.arrayType = arrayTypeOf(encoding);
    this.#width = ENCODING_BYTES[encoding] / this.arrayType.BYTES_PER_ELEMENT;
    this.frameBytes = ENCODING_BYTES[encoding] * channels;
  }

  /** @throws `ERR_INVALID_ARGUMENT` unless `samples` are whole frames of the format. */
  toBytes(samples: SampleArrays[Format] | Uint8Array): Uint8Array {
    const actual = typeNameOf(samples);
    const view = this.planar ? this.#interleave(samples as Samples[]) : (samples as Samples);
    if (!this.planar && actual !== this.arrayType.name && actual !== 'Uint8Array') {
      const expected = [...new Set([this.arrayType.name, 'Uint8Array'])].join(' or ');
      throw invalidArgument(`The type of ${this.format} samples`, expected, actual);
    }
    if (view.byteLength % this.frameBytes !== 0) {
      const expected = `a multiple of a frame's ${this.frameBytes} bytes`;
      throw invalidArgument('The size of the samples', expected, view.byteLength);
    }
    return bytesOf(view);
  }

  toPlanes(interleaved: Samples): Samples[] {
    const { channels, arrayType } = this;
    const width = this.#width;
    const planes: Samples[] = [];
    for (let channel = 0; channel < channels; channel++) {
      const plane = (planes[channel] = new arrayType(interleaved.length / channels));
      for (let part = 0; part < width; part++) {
        let at = channel * width + part;
        for (let i = part; i < plane.length; i += width, at += channels * width)
          plane[i] = interleaved[at];
      }
    }
    return planes;
  }

  #interleave(planes: Samples[]): Samples {
    const fits = (plane: Samples): boolean =>
      typeNameOf(plane) === this.arrayType.name && plane.length === planes[0].length;
    if (!Array.isArray(planes) || planes.length !== this.channels || !planes.every(fits)) {
      const describe = (plane: Samples): string => `${typeNameOf(plane)}(${plane?.length})`;
      throw invalidArgument(
        `${this.format} samples`,
        `a list of ${this.channels} ${this.arrayType.name}s of one length`,
        Array.isArray(planes) ? planes.map(describe) : typeNameOf(planes),
      );
    }
    const interleaved = new this.arrayType(planes[0].length * this.channels);
    const [width, stride] = [this.#width, this.#width * this.channels];
    planes.forEach((plane, channel) => {
      for (let part = 0; part < width; part++) {
        let at = channel * width + part;
        for (let i = part; i < plane.length; i += width, at += stride) interleaved[at] = plane[i];
      }
    });
    return interleaved;
  }
}
