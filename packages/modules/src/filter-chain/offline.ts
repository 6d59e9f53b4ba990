export { filterFile, type FilterFileOptions } from './offline/filter-file.js';
export {
  createOfflineGraph,
  type OfflineGraph,
  type OfflineGraphOptions,
} from './offline/offline-graph.js';
export type * from './graph/types.js';
export type * from './nodes/builtin-types.js';
export type * from './nodes/convolution-types.js';
export type * from './nodes/hosted-types.js';
