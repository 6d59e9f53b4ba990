import type { EchoCancelSettings } from './echo-cancel.js';

/** The kinds of filter that {@link createFilter} makes, each with its settings. */
export interface FilterKinds {
  /** Passes `In` on to `Out`. */
  copy: object;
  /**
   * Removes from `Mic 1`, `Mic 2`... the echo of `Reference 1`, `Reference 2`..., which is what the
   * speakers play, and writes the rest to `Out 1`, `Out 2`... Three control outputs tell what it
   * has found: the echo's `Delay` in seconds, the `Drift` of that delay in parts per million, and
   * the `Reduction` of the microphones' level in dB while the speakers play.
   */
  echoCancel: EchoCancelSettings;
}
