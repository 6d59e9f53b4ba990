export {
  BusError,
  connectBus,
  type Bus,
  type BusEvents,
  type BusMessage,
  type BusObject,
  type BusOptions,
  type MethodCall,
  type SignalMatch,
} from './bus.js';
