// Only this file of the package holds RNNoise 0.2. Its index has 0.1 too, and needs a bundler.
// @ts-expect-error The package has no types.
import load from '@jitsi/rnnoise-wasm/dist/rnnoise-sync.js';

/** The numbers that name a state or samples are addresses in the WebAssembly module's memory. */
export interface Rnnoise {
  readonly HEAPF32: Float32Array;
  _malloc(bytes: number): number;
  _rnnoise_create(model: 0): number;
  _rnnoise_init(state: number, model: 0): number;
  _rnnoise_process_frame(state: number, output: number, input: number): number;
}

export const loadRnnoise = load as () => Rnnoise;
