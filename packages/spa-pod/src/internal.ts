export * from './param/spa-types.js';
export { padded, TYPE_IDS } from './pod/pod.js';
export { channelMatrix, isPlaced, losslessMatrix } from './param/channel-matrix.js';
export { spellOutControls } from './control-codes.js';
export { encodingOf, outlineSpaJson } from './json/parse.js';
