/** Seeded 16-bit noise over the whole range, without zeros, so that its ends can be found. */
export function noise(samples: number, seed = 1): Int16Array {
  let state = seed;
  return Int16Array.from({ length: samples }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state >> 16 || 1;
  });
}

export function sine(
  frequency: number,
  rate: number,
  frames: number,
  amplitude = 0.5,
): Float32Array {
  return Float32Array.from(
    { length: frames },
    (_, i) => amplitude * Math.sin((2 * Math.PI * frequency * i) / rate),
  );
}

/** Drops the silent frames at both ends. */
export function trimSilence<Samples extends Int16Array | Float32Array>(
  samples: Samples,
  channels: number,
): Samples {
  const first = Math.floor(samples.findIndex(Boolean) / channels);
  const last = Math.floor(samples.findLastIndex(Boolean) / channels);
  return samples.slice(Math.max(first, 0) * channels, (last + 1) * channels) as Samples;
}

export function channelOf(
  samples: Int16Array | Float32Array,
  channel: number,
  channels: number,
): Float32Array {
  return Float32Array.from(
    { length: samples.length / channels },
    (_, i) => samples[i * channels + channel],
  );
}

/** The index of the first sample that differs, or -1. Spares a test the diff of huge arrays. */
export function firstDifference(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  for (let i = 0; i < Math.max(actual.length, expected.length); i++) {
    if (actual[i] !== expected[i]) return i;
  }
  return -1;
}

/** Fits a sine by least squares. SINAD, in dB, sets it against all the rest, gaps included. */
export function fitSine(
  samples: Float32Array,
  frequency: number,
  rate: number,
): { amplitude: number; sinad: number } {
  const step = (2 * Math.PI * frequency) / rate;
  const sum = (term: (sample: number, sin: number, cos: number) => number): number =>
    samples.reduce(
      (total, sample, i) => total + term(sample, Math.sin(step * i), Math.cos(step * i)),
      0,
    );
  const [ss, cc, sc] = [sum((_, s) => s * s), sum((_, _s, c) => c * c), sum((_, s, c) => s * c)];
  const [xs, xc] = [sum((x, s) => x * s), sum((x, _, c) => x * c)];
  const determinant = ss * cc - sc * sc;
  const [a, b] = [(xs * cc - xc * sc) / determinant, (xc * ss - xs * sc) / determinant];
  const amplitude = Math.hypot(a, b);
  const residue = sum((x, s, c) => (x - a * s - b * c) ** 2) / samples.length;
  return { amplitude, sinad: 10 * Math.log10(amplitude ** 2 / 2 / residue) };
}

/** A tone's frequency in Hz, from its rising zero crossings. */
export function measureFrequency(samples: Float32Array, rate: number): number {
  const crossings: number[] = [];
  for (let i = 1; i < samples.length; i++) {
    if (samples[i - 1] < 0 && samples[i] >= 0)
      crossings.push(i - samples[i] / (samples[i] - samples[i - 1]));
  }
  return (rate * (crossings.length - 1)) / (crossings.at(-1)! - crossings[0]);
}
