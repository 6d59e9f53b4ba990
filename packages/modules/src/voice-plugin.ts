// The worker of a capture with `noiseSuppression`. Its one message is the ticket of the noise filter.
import { createPluginFilter, defineNode } from '@pipewire-ts/spa-node';
import noise from './noise-plugin.js';

export default defineNode({
  name: 'voice',
  async create(host) {
    const { args } = host;
    const onError = (error: Error): void => host.reportError(error);
    const suppressor = await createPluginFilter(noise, {
      rate: args.rate as number,
      args,
      onError,
    });
    host.postMessage(suppressor.filter.offer());
    return { process() {}, destroy: () => suppressor.close() };
  },
});
