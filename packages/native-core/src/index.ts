// What plugins need of the system. The realtime cycle, DSP and sockets are in ./internal.
export * from './alsa.js';
export { createMemfd, duplicateFd } from './callers-fds.js';
export { ENCODING_BYTES, type Dither, type SampleEncoding } from './dsp.js';
export { watchFd, type FdEvents, type FdWatch } from './fd-watch.js';
export { mapView, releaseHandle, type Handle, type MappedView } from './memory.js';
export { createFifo, readFd, writeFd } from './pipes.js';
export { closeFd } from './socket.js';
export * from './v4l2.js';
