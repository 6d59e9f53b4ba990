export { PipeWireError } from '@pipewire-ts/spa-pod';
export type { ServerLimits } from './core/limits.js';
export type { ObjectOptions, ServerOptions, ServerProps, SocketOptions } from './options.js';
export { startServer, type Server } from './server.js';
