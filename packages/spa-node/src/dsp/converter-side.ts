import { ENCODING_BYTES, MAX_PORTS, type SampleEncoding } from '@pipewire-ts/native-core/internal';
import { defaultPositions, PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
import { CHANNEL_POSITIONS } from '@pipewire-ts/spa-pod/internal';
import { refuse } from '../plugin/choices.js';
import {
  arrayTypeOf,
  encodingOf,
  SAMPLE_FORMATS,
  typeNameOf,
  type SampleArrays,
  type SampleFormat,
  type Samples,
  type SamplesType,
} from './sample-formats.js';

/** What a converter takes, or what it gives. An open audio stream has these fields too. */
export interface SampleSpec<Format extends SampleFormat = SampleFormat> {
  /** How the samples are stored, such as `'S16'` (interleaved) or `'F32P'` (planar). */
  format: Format;
  /** In Hz, from 1,000 to 768,000. */
  rate: number;
  /** From 1 to 64. It can be left out if there are `positions`. */
  channels?: number;
  /** Each channel's position. The default is the usual layout for that many channels. */
  positions?: readonly ChannelPosition[];
}

export function checkInteger(name: string, value: number, min: number, max: number): number {
  if (!Number.isInteger(value) || value < min || value > max)
    refuse(name, `an integer from ${min} to ${max}`, value);
  return value;
}

export const checkRate = (name: string, rate: number): number =>
  checkInteger(name, rate, 1000, 768_000);

const describe = (array: unknown): string =>
  ArrayBuffer.isView(array) ? `${typeNameOf(array)}(${(array as Samples).length})` : typeof array;

/** An array that has lost its memory has a length of 0, and only its methods tell it from an empty one. */
function checkAttached(name: string, array: Samples): void {
  try {
    array.at(0);
  } catch {
    const message = `The buffer of ${name} has been transferred or has shrunk.`;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
  }
}

/** The input or the output of a converter: a checked {@link SampleSpec}, and the arrays for it. */
export class ConverterSide<Format extends SampleFormat> {
  readonly encoding: SampleEncoding;
  readonly rate: number;
  readonly positions: readonly ChannelPosition[];
  readonly #planar: boolean;
  readonly #type: SamplesType;
  readonly #typeName: string;
  /** The bytes of one frame within one array. */
  readonly #stride: number;

  constructor(name: 'from' | 'to', spec: SampleSpec<Format>) {
    if (typeof spec !== 'object' || !spec)
      refuse(name, 'an object with format, rate and channels', spec);
    const { format, positions, channels = positions?.length } = spec;
    if (!SAMPLE_FORMATS.includes(format))
      refuse(`${name}.format`, `one of ${SAMPLE_FORMATS.join(', ')}`, format);
    this.rate = checkRate(`${name}.rate`, spec.rate);
    const count = checkInteger(`${name}.channels`, channels!, 1, MAX_PORTS);
    this.positions = Array.from(positions ?? defaultPositions(count));
    const isPosition = (position: string): boolean => Object.hasOwn(CHANNEL_POSITIONS, position);
    if (this.positions.length !== count || !this.positions.every(isPosition))
      refuse(`${name}.positions`, `${count} names such as "FL", "LFE" or "AUX0"`, positions);
    this.encoding = encodingOf(format);
    this.#planar = this.encoding !== format;
    this.#type = arrayTypeOf(this.encoding);
    this.#typeName = this.#type.name;
    this.#stride = ENCODING_BYTES[this.encoding] * (this.#planar ? 1 : count);
  }

  allocate(frames: number): SampleArrays[Format] {
    const array = (): Samples =>
      new this.#type((frames * this.#stride) / this.#type.BYTES_PER_ELEMENT);
    return (this.#planar ? this.positions.map(array) : array()) as SampleArrays[Format];
  }

  /** Checks the caller's arrays without allocating, and gives their length in frames. */
  framesIn(name: string, samples: unknown): number {
    if (!(this.#planar ? this.#arePlanes(samples) : this.#isArray(samples)))
      this.#refuseType(name, samples);
    const first = this.#planar ? (samples as Samples[])[0] : (samples as Samples);
    const { byteLength } = first;
    if (byteLength === 0) checkAttached(name, first);
    if (byteLength % this.#stride !== 0)
      refuse(`The size of ${name}`, `a multiple of a frame's ${this.#stride} bytes`, byteLength);
    return byteLength / this.#stride;
  }

  #isArray(array: unknown): array is Samples {
    const typeName = typeNameOf(array);
    return typeName === this.#typeName || typeName === 'Uint8Array';
  }

  #arePlanes(planes: unknown): boolean {
    if (!Array.isArray(planes) || planes.length !== this.positions.length) return false;
    for (let channel = 0; channel < planes.length; channel++) {
      const plane: unknown = planes[channel];
      if (!this.#isArray(plane) || plane.byteLength !== (planes[0] as Samples).byteLength)
        return false;
    }
    return true;
  }

  #refuseType(name: string, samples: unknown): never {
    const count = this.positions.length;
    const types = [...new Set([this.#typeName, 'Uint8Array'])].join(' or ');
    const expected = this.#planar
      ? `a list of ${count} arrays of one length, each a ${types}`
      : `one ${types} of interleaved ${this.encoding}`;
    const isList = Array.isArray(samples) && samples.length <= MAX_PORTS;
    refuse(name, expected, isList ? samples.map(describe) : describe(samples));
  }
}
