// What plugins need of the system. The realtime cycle, DSP and sockets are in ./internal.
export * from './alsa.js';
export { ENCODING_BYTES, type Dither, type SampleEncoding } from './dsp.js';
export { watchFd, type FdEvents, type FdWatch } from './fd-watch.js';
export { createMemfd, mapView, releaseHandle, type Handle, type MappedView } from './memory.js';
export { closeFd, duplicateFd } from './socket.js';
export * from './v4l2.js';
