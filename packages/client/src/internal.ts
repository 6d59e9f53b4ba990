export {
  ClientDeviceInterface,
  ClientNodeInterface,
  NO_ID,
  type EventsOf,
} from '@pipewire-ts/protocol';
export type { Channel, Handlers } from './channel.js';
export { withDeadline } from './deadline.js';
export { Emitter } from './emitter.js';
export { invalidArgument } from './errors.js';
export { volumesToGains } from './volume.js';
export { toProps } from './props.js';
export type { Session } from './session.js';
export { configureStreamProps } from './config/stream-props.js';
export { internalsOf, liveSession, type Dependant } from './core-internals.js';
export { configuredSource, moveStream } from './graph/defaults.js';
export { LinkKeeper } from './graph/link-keeper.js';
export { PlayerChoice } from './graph/player-choice.js';
export { pairChannels, type PortPair } from './graph/port-pairs.js';
export { inheritedProp, processIdsOf, processStatus } from './graph/processes.js';
export { LINKS_ITSELF } from './graph/player-moves.js';
export { isCopy, linkGroupsOf, type SignalPaths } from './graph/signal-paths.js';
export { isObject, withChanges } from './config/values.js';
export { loadCode, onFirstUse } from './first-use.js';
