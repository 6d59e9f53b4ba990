// Importing a module's definition lets the compiler check the arguments given to `loadModule`.
export { default as loopback } from './loopback.js';
export { default as fallbackSink } from './fallback-sink.js';
export { default as pipeTunnel } from './pipe-tunnel.js';
export { default as combineStream } from './combine-stream.js';
export { default as echoCancel, voiceFilter } from './echo-cancel.js';
export * from './filter-chain/offline.js';
export {
  default as filterChain,
  openFilterChain,
  type FilterChain,
  type FilterChainArgs,
  type FilterChainOptions,
} from './filter-chain.js';
export { default as parametricEqualizer } from './parametric-equalizer.js';
