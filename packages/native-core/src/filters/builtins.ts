/** The response of a biquad, as the Audio EQ Cookbook names it. */
export type BiquadType =
  'lowpass' | 'highpass' | 'bandpass' | 'lowshelf' | 'highshelf' | 'peaking' | 'notch' | 'allpass';

/** The settings of the kind `biquad`. */
export interface BiquadSettings {
  /** A `raw` biquad follows its controls `b0` to `a2`. The others follow `Freq`, `Q` and `Gain`. */
  readonly type: BiquadType | 'raw';
  /** The first coefficients of a `raw` biquad. `b0` and `a0` are 1 if left out, and the rest 0. */
  readonly coefficients?: Readonly<
    Partial<Record<'b0' | 'b1' | 'b2' | 'a0' | 'a1' | 'a2', number>>
  >;
}

/** One biquad of an equalizer. */
export interface EqualizerBand {
  /** The response. */
  readonly type: BiquadType;
  /** The centre or the corner in Hz. */
  readonly frequency: number;
  /** The quality factor. The default is 1. */
  readonly q?: number;
  /** The gain of a shelf or a peak in dB, from -1,000 to 200. The default is 0. */
  readonly gain?: number;
}

/** The settings of the kind `equalizer`. */
export interface EqualizerSettings {
  /** Up to 1,024 bands for each of up to 8 channels. A channel without bands passes unchanged. */
  readonly channels: readonly (readonly EqualizerBand[])[];
}

/** The settings of the kind `delay`. */
export interface DelaySettings {
  /** The longest delay in seconds, at most 2^25 frames. The default is 1. */
  readonly maxDelay?: number;
  /** The latency that the filter reports, in seconds. The default is 0. */
  readonly latency?: number;
}
