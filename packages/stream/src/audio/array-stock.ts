import type { Samples, SamplesType } from '@pipewire-ts/spa-node/internal';

const [BATCH_BYTES, LONGEST_BATCH] = [64 << 10, 16];

/**
 * Gives new arrays, each with its own ArrayBuffer. After a wait, the first allocation costs as much
 * as the next ten. So once a length repeats, arrays of that length are made in batches.
 */
export class ArrayStock {
  readonly #type: SamplesType;
  #length = 0;
  #arrays: Samples[] = [];

  constructor(type: SamplesType) {
    this.#type = type;
  }

  take(length: number): Samples {
    if (length === this.#length) return this.#arrays.pop() ?? this.#refill();
    this.#length = length;
    this.#arrays = [];
    return new this.#type(length);
  }

  #refill(): Samples {
    const bytes = this.#length * this.#type.BYTES_PER_ELEMENT;
    const count = Math.min(BATCH_BYTES / bytes, LONGEST_BATCH);
    for (let i = 1; i < count; i++) this.#arrays.push(new this.#type(this.#length));
    return new this.#type(this.#length);
  }
}
