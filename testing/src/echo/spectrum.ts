/** A complex signal or its spectrum. The length is a power of two. */
export interface Complex {
  re: Float64Array;
  im: Float64Array;
}

const turns = new Map<number, Complex>();

function turnsOf(size: number): Complex {
  if (!turns.has(size)) {
    const angles = new Float64Array(size / 2).map((_, i) => (-2 * Math.PI * i) / size);
    turns.set(size, { re: angles.map(Math.cos), im: angles.map(Math.sin) });
  }
  return turns.get(size)!;
}

/** A Fourier transform in place. It shares no code with the filters that it judges. */
function transform(re: Float64Array, im: Float64Array): void {
  const size = re.length;
  const { re: cos, im: sin } = turnsOf(size);
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    const x = re[i];
    const y = im[i];
    re[i] = re[j];
    im[i] = im[j];
    re[j] = x;
    im[j] = y;
  }
  for (let half = 1, stride = size >> 1; half < size; half *= 2, stride >>= 1) {
    for (let first = 0; first < size; first += 2 * half) {
      for (let a = first, b = first + half, k = 0; a < first + half; a++, b++, k += stride) {
        const x = re[b] * cos[k] - im[b] * sin[k];
        const y = re[b] * sin[k] + im[b] * cos[k];
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
}

export const powerOfTwoFor = (length: number): number => 2 ** Math.ceil(Math.log2(length));

/** The spectrum of the samples, padded with zeros to `size`. */
export function spectrumOf(samples: ArrayLike<number>, size: number): Complex {
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  re.set(samples);
  transform(re, im);
  return { re, im };
}

/** The real part of a spectrum's signal. Uses the spectrum up. */
export function signalOf({ re, im }: Complex): Float64Array {
  transform(im, re);
  for (let i = 0; i < re.length; i++) re[i] /= re.length;
  return re;
}

/** Filters the samples. The result has their length. */
export function convolve(samples: Float32Array, response: Float32Array): Float32Array {
  const size = powerOfTwoFor(2 * response.length);
  const step = size - response.length;
  const filter = spectrumOf(response, size);
  const result = new Float32Array(samples.length);
  // Two blocks share a transform, as its real and its imaginary part.
  for (let first = 0; first < samples.length; first += 2 * step) {
    const [re, im] = [new Float64Array(size), new Float64Array(size)];
    re.set(samples.subarray(first, first + step));
    im.set(samples.subarray(first + step, first + 2 * step));
    transform(re, im);
    for (let i = 0; i < size; i++) {
      const x = re[i] * filter.re[i] - im[i] * filter.im[i];
      im[i] = (re[i] * filter.im[i] + im[i] * filter.re[i]) / size;
      re[i] = x / size;
    }
    transform(im, re);
    for (const [at, block] of [
      [first, re],
      [first + step, im],
    ] as const)
      for (let i = 0; i < size && at + i < result.length; i++) result[at + i] += block[i];
  }
  return result;
}

/** By how many frames `later` follows `earlier`, from 0 to `most`. */
export function lagOf(earlier: Float32Array, later: Float32Array, most: number): number {
  const size = powerOfTwoFor(Math.max(earlier.length, later.length) + most);
  const [a, b] = [spectrumOf(earlier, size), spectrumOf(later, size)];
  for (let i = 0; i < size; i++) {
    const x = b.re[i] * a.re[i] + b.im[i] * a.im[i];
    const y = b.im[i] * a.re[i] - b.re[i] * a.im[i];
    // Whitening keeps the pitch of a voice from making peaks of its own.
    const weight = (x * x + y * y + 1e-30) ** -0.4;
    a.re[i] = x * weight;
    a.im[i] = y * weight;
  }
  const likeness = signalOf(a)
    .subarray(0, most + 1)
    .map(Math.abs);
  return likeness.reduce((best, value, lag) => (value > likeness[best] ? lag : best), 0);
}
