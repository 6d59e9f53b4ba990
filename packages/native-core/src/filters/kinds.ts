import type { BiquadSettings, DelaySettings, EqualizerSettings } from './builtins.js';
import type { ConvolverSettings, SpatializerSettings } from './convolution.js';
import type { EchoCancelSettings } from './echo-cancel.js';
import type { LadspaSettings, Lv2Settings } from './hosted.js';
import type { LoudnessSettings } from './loudness.js';

/** The kinds of filter that {@link createFilter} makes, each with its settings. */
export interface FilterKinds {
  /** Passes `In` on to `Out`. */
  copy: object;
  /** Takes `In` and `Control`, and gives nothing. */
  discard: object;
  /** Joins `In 1` to `In 8` into `Out`. A `sum` weighs them by `Gain 1` to `Gain 8`. */
  combine: Readonly<Record<'operation', 'sum' | 'product' | 'maximum'>>;
  /** Applies a function to each sample, as filter-chain's builtin of the same name does. */
  math: Readonly<
    Record<'function', 'invert' | 'abs' | 'sqrt' | 'recip' | 'clamp' | 'linear' | 'exp' | 'log'>
  >;
  /** A filter of second order from `In` to `Out`. Its controls can change while it runs. */
  biquad: BiquadSettings;
  /** Fixed biquads in series, from `In 1` to `Out 1`, and so on up to 8. */
  equalizer: EqualizerSettings;
  /** Delays `In` by `Delay (s)`. With `Feedback` and `Feedforward` it is an echo or a comb. */
  delay: DelaySettings;
  /** Gives a sine of `Freq`, `Ampl`, `Phase` and `Offset`. */
  sine: object;
  /** Gives a straight line from `Start` to `Stop` that takes `Duration (s)`. */
  ramp: object;
  /** Removes the constant part from up to 8 channels. */
  dcBlock: object;
  /** Fades out where digital silence begins, and fades in where it ends. */
  zeroRamp: object;
  /** Mutes `In` while it is quiet. */
  noiseGate: object;
  /** Convolves `In` with an impulse response and writes `Out`, with no latency. */
  convolver: ConvolverSettings;
  /** Gives `Out L` and `Out R` what two ears would hear of `In` from `Azimuth`, `Elevation` and `Radius`. */
  spatializer: SpatializerSettings;
  /**
   * Removes from `Mic 1`, `Mic 2`... the echo of `Reference 1`, `Reference 2`..., which is what the
   * speakers play, and writes the rest to `Out 1`, `Out 2`... Three control outputs tell what it
   * has found: the echo's `Delay` in seconds, the `Drift` of that delay in parts per million, and
   * the `Reduction` of the microphones' level in dB while the speakers play.
   */
  echoCancel: EchoCancelSettings;
  /** A LADSPA plugin, with its own ports. Its code runs in this process. */
  ladspa: LadspaSettings;
  /** An LV2 plugin, with its audio and control ports by their symbols. Its code runs in this process. */
  lv2: Lv2Settings;
  /**
   * Passes `In FL`, `In FR`... on to `Out FL`, `Out FR`..., and measures them. Its control outputs are
   * `Momentary LUFS`, `Shortterm LUFS`, `Global LUFS`, `Window LUFS`, `Range LU`, `Peak` and `True Peak`.
   */
  ebur128: LoudnessSettings;
  /** Gives the `Gain` that brings the loudness `LUFS` to `Target LUFS`. */
  lufs2gain: object;
  /** Has no ports, and takes up time in each cycle. */
  busy: {
    /** The share of a cycle that it sleeps, from 0 to 1,000. */
    readonly waitPercent?: number;
    /** The share of a cycle that it keeps the CPU busy, from 0 to 1,000. */
    readonly cpuPercent?: number;
  };
  /** Passes `In` on to `Out`, and `Control` to `Notify`. */
  debug: {
    /** If given, another thread prints each cycle's values to stderr under this name. */
    readonly printAs?: string;
  };
}
