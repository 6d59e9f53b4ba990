/** What the filters `convolver` and `spatializer` both take. */
export interface ResponseSettings {
  /** The rate of the responses in Hz, if it is not the filter's. They are then resampled. */
  readonly responseRate?: number;
  /** The frames that the port `latency` reports. The filter itself adds none. The default is 0. */
  readonly latency?: number;
  /**
   * As in PipeWire, samples below 0.000001 are dropped from the end of a response, and from the ends of
   * its first two sections of this many frames. The default is 0, for no sections.
   */
  readonly section?: number;
}

/** The settings of the filter `convolver`. */
export interface ConvolverSettings extends ResponseSettings {
  /** The impulse response: 1 to 8,388,608 frames, both before and after resampling. */
  readonly response: Float32Array;
  /** The quality of resampling, from 0 to 14. The default is 4. */
  readonly quality?: number;
}

/** The settings of the filter `spatializer`. */
export interface SpatializerSettings extends ResponseSettings {
  /** Three numbers for each of up to 131,072 measurements: metres to the front, the left and the top. */
  readonly positions: Float32Array;
  /** Says that `positions` are azimuth and elevation in degrees, and radius in metres. */
  readonly spherical?: boolean;
  /**
   * For each measurement, the left ear's response and then the right ear's. After resampling, each
   * may have 32,768 frames, and all together 134,217,728. They are scaled to a standard level.
   */
  readonly responses: Float32Array;
  /** A factor for the level. The default is 1. */
  readonly gain?: number;
  /** Sets the standard level as filter-chain's key `normalize` does. The default is false. */
  readonly normalize?: boolean;
}
