export { filterFile, type FilterFileOptions } from './offline/filter-file.js';
export {
  createOfflineGraph,
  type OfflineGraph,
  type OfflineGraphOptions,
} from './offline/offline-graph.js';
export type * from './graph/types.js';
