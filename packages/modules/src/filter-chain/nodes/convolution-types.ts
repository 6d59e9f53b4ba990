import type { BuiltinFilterNode, FilterNodeBase } from '../graph/types.js';

/** What the `config` of a convolver and of a spatializer both have. */
export interface ResponseConfig {
  /** A factor for the level. The default is 1. */
  readonly gain?: number;
  /** Tunes PipeWire's own convolver, and has no audible effect here. */
  readonly blocksize?: number;
  /** Tunes PipeWire's own convolver, and has no audible effect here. */
  readonly tailsize?: number;
}

/** Convolves `In` with an impulse response, and writes `Out`. */
export interface ConvolverFilterNode extends BuiltinFilterNode<'convolver'> {
  /** The response. */
  readonly config: ResponseConfig & {
    /**
     * A sound file, `/hilbert`, `/dirac`, or a rate and samples such as `/ir:48000,1,0.5`. Of a list,
     * the one whose rate is nearest to the graph's is used.
     */
    readonly filename: string | readonly string[];
    /** The file's channel, from 0. By default each copy of the graph takes the next. */
    readonly channel?: number;
    /** An integer is samples, and a fraction is seconds. Write whole seconds as text: `'1.0'`. */
    readonly delay?: number | `${number}`;
    /** The first frame of the file that is used. The default is 0. */
    readonly offset?: number;
    /** The frame of the file before which the response ends, or the length of `/hilbert`. */
    readonly length?: number;
    /** The quality of resampling the response, from 0 to 14. The default is 4. */
    readonly resample_quality?: number;
    /** The latency to report, in seconds. The default is 0, or half the length of `/hilbert`. */
    readonly latency?: number;
  };
}

/** Places `In` in space for headphones, and writes `Out L` and `Out R`. */
export interface SpatializerFilterNode extends FilterNodeBase<'Azimuth' | 'Elevation' | 'Radius'> {
  /** Marks a node that reads a SOFA file. */
  readonly type: 'sofa';
  /** The only label of this type. */
  readonly label: 'spatializer';
  /** The measurements of a head. */
  readonly config: ResponseConfig & {
    /** A SOFA file of the convention SimpleFreeFieldHRIR. */
    readonly filename: string;
    /** Sets the level a second time, as PipeWire does. That changes nothing for most files. */
    readonly normalize?: boolean;
    /** The latency to report, in samples. The default is 0. */
    readonly latency?: number;
  };
}
