// What connecting and opening a first audio stream need of this package. The build makes one file of
// it, and has siblings take these names from there. It passes on native-core's names too.
export { ClientNodeInterface, NO_ID } from '@pipewire-ts/protocol';
export { configureStreamProps } from './config/stream-props.js';
export { isObject, withChanges } from './config/values.js';
export { internalsOf, liveSession } from './core-internals.js';
export { withDeadline } from './deadline.js';
export { Emitter } from './emitter.js';
export { invalidArgument } from './errors.js';
export { loadCode, onFirstUse } from './first-use.js';
export { configuredSource, moveStream } from './graph/defaults.js';
export { isCopy, linkGroupsOf } from './graph/signal-paths.js';
export * from './index.js';
export { toProps } from './props.js';
export { volumesToGains } from './volume.js';
