// The worker of a filter-chain with foreign code. The addon runs the graph there, and this plugin
// only creates the graph's `plugin` nodes.
import { defineNode, type PluginFilter } from '@pipewire-ts/spa-node';
import { startPlugin, type WorkerAnswer, type WorkerRequest } from './filter-chain/plugin-nodes.js';

export default defineNode({
  name: 'filter-chain',
  create(host) {
    const plugins = new Map<number, Promise<PluginFilter>>();
    const answer = (message: WorkerAnswer): void => host.postMessage(message);
    const stop = (id: number): void => {
      plugins
        .get(id)
        ?.then(
          (plugin) => plugin.close(),
          () => {},
        )
        .catch((error: Error) => host.reportError(error));
      plugins.delete(id);
    };
    return {
      process() {},
      message(data) {
        const { id, start } = data as WorkerRequest;
        if (!start) return stop(id);
        const starting = startPlugin(start, (error, fatal) =>
          fatal ? host.fail(error) : host.reportError(error),
        );
        plugins.set(id, starting);
        starting
          .then(
            ({ filter }) => plugins.has(id) && answer({ id, ticket: filter.offer() }),
            ({ code, message }: Error & { code: string }) =>
              answer({ id, failure: { code, message } }),
          )
          .catch((error: Error) => host.fail(error));
      },
      destroy() {
        for (const id of plugins.keys()) stop(id);
      },
    };
  },
});
