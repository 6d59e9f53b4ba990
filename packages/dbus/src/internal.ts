export { PlainBus } from './plain-bus.js';
