/** The sample rate of all scenes, in Hz. */
export const RATE = 48000;

/** Gives numbers from 0 up to 1. */
export type Random = () => number;

export const framesOf = (seconds: number): number => Math.round(seconds * RATE);
export const decibels = (powerRatio: number): number => 10 * Math.log10(powerRatio);

export function seeded(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** Nearly Gaussian noise of power 1. */
export function whiteNoise(frames: number, random: Random): Float32Array {
  const samples = new Float32Array(frames);
  for (let i = 0; i < frames; i++) samples[i] = 2 * (random() + random() + random() - 1.5);
  return samples;
}

export function powerOf(samples: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < samples.length; i++) sum += samples[i] * samples[i];
  return sum / samples.length;
}

/** Adds `source` times `gain` to `target`, as far as both reach. */
export function mixInto(target: Float32Array, source: Float32Array, gain = 1): Float32Array {
  const frames = Math.min(target.length, source.length);
  for (let i = 0; i < frames; i++) target[i] += gain * source[i];
  return target;
}

/** The gain that gives the samples an RMS level in dBFS. */
export const gainFor = (samples: Float32Array, level: number): number =>
  Math.sqrt(10 ** (level / 10) / powerOf(samples));

export const scaled = (samples: Float32Array, gain: number): Float32Array =>
  mixInto(new Float32Array(samples.length), samples, gain);

export const atLevel = (samples: Float32Array, level: number): Float32Array =>
  scaled(samples, gainFor(samples, level));

/** Falls by 6 dB an octave above the frequency. */
export function lowPass(samples: Float32Array, frequency: number): Float32Array {
  const share = 1 - Math.exp((-2 * Math.PI * frequency) / RATE);
  const result = new Float32Array(samples.length);
  for (let i = 0, state = 0; i < samples.length; i++)
    result[i] = state += share * (samples[i] - state);
  return result;
}

export const highPass = (samples: Float32Array, frequency: number): Float32Array =>
  mixInto(samples.slice(), lowPass(samples, frequency), -1);

const TAPS = 32;
const PHASES = 1024;
const SINC = new Float32Array((PHASES + 1) * TAPS).map((_, i) => {
  const x = Math.PI * ((i % TAPS) - TAPS / 2 + 1 - Math.floor(i / TAPS) / PHASES);
  const window = 0.42 + 0.5 * Math.cos((2 * x) / TAPS) + 0.08 * Math.cos((4 * x) / TAPS);
  return x === 0 ? 1 : (window * Math.sin(x)) / x;
});

/** Reads the samples in steps of `step`, which is at most a little above 1. */
export function resample(samples: Float32Array, step: number, frames: number): Float32Array {
  const padded = new Float32Array(Math.ceil(frames * step) + 2 * TAPS);
  mixInto(padded.subarray(TAPS / 2 - 1), samples);
  const result = new Float32Array(frames);
  for (let i = 0; i < frames; i++) {
    const first = Math.floor(i * step);
    const phase = Math.round((i * step - first) * PHASES) * TAPS;
    let sum = 0;
    for (let tap = 0; tap < TAPS; tap++) sum += padded[first + tap] * SINC[phase + tap];
    result[i] = sum;
  }
  return result;
}
