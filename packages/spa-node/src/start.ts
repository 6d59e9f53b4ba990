// What importing `stream` and opening a first audio stream need of this package. The build makes one
// file of it, and has siblings take these names from there. It passes on native-core's names too.
export { createConverter } from './dsp/converter.js';
export { RateMatcher } from './dsp/rate-matcher.js';
export { resample } from './dsp/resample.js';
export { arrayTypeOf, encodingOf, SAMPLE_FORMATS, typeNameOf } from './dsp/sample-formats.js';
export { listEntries } from './factories/list-factories.js';
export { resolveEntry } from './factories/resolve-plugin.js';
export { positionsOf } from './plugin/pcm-formats.js';
export { petitionService, requestRealtime } from './priority/realtime-kit.js';
export { startLoop } from './priority/realtime-loop.js';
export { chunkOffset } from './video/buffer-layout.js';
export { toOffers } from './video/video-format.js';
