// What plugins need of the system. The realtime cycle, DSP and sockets are in ./internal.
export * from './alsa.js';
export { createMemfd, duplicateFd } from './callers-fds.js';
export { ENCODING_BYTES, type Dither, type SampleEncoding } from './dsp.js';
export { watchFd, type FdEvents, type FdWatch } from './fd-watch.js';
export { createFilter, takeFilter, type Filter, type FilterPort } from './filters/filter.js';
export type * from './filters/builtins.js';
export type { EchoCancelSettings } from './filters/echo-cancel.js';
export type { LadspaSettings, Lv2Settings } from './filters/hosted.js';
export type * from './filters/convolution.js';
export type * from './filters/kinds.js';
export type { LoudnessSettings } from './filters/loudness.js';
export {
  createFilterNetwork,
  type FilterNetwork,
  type FilterNetworkOptions,
  type FilterSource,
  type FilterStep,
  type FilterTap,
} from './filters/network.js';
export { mapView, releaseHandle, type Handle, type MappedView } from './memory.js';
export { createFifo, readFd, writeFd } from './pipes.js';
export { closeFd } from './socket.js';
export * from './v4l2.js';
