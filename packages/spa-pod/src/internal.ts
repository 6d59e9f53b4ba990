// The build adds the public names to this entry, so that siblings load one file of the package.
export * from './param/spa-types.js';
export { padded, TYPE_IDS } from './pod/pod.js';
export { channelMatrix, isPlaced, losslessMatrix } from './param/channel-matrix.js';
export { spellOutControls } from './control-codes.js';
export { encodingOf, outlineSpaJson } from './json/parse.js';
