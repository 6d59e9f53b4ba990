// What a first audio stream needs of this package. The build makes one file of it, and has siblings
// take these names from there. It passes on the names of spa-node's start file too.
export { AudioAdapter, frameBytesOf } from './audio/audio-adapter.js';
export { RingAdapter } from './audio/ring-adapter.js';
