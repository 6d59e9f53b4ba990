export { Connection, type ConnectionHandler } from './connection.js';
export type { Message } from './frame.js';
export { IdMap } from './id-map.js';
export {
  INTERFACE_PREFIX,
  type EventsOf,
  type Interface,
  type MessageRows,
  type MessageTable,
  type MethodsOf,
} from './interface.js';
export * from './interfaces/client-device.js';
export * from './interfaces/client-node.js';
export * from './interfaces/core.js';
export { NO_ID, ProtocolError, type Props } from './wire.js';
export * from './interfaces/objects.js';
