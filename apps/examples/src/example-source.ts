// A module that adds a source: a microphone that hears a steady tone.
import { defineModule, openVirtualSource } from '@pipewire-ts/stream';

export default defineModule({
  name: 'example-source',
  // `loadModule` checks the given arguments against these, and fills in the defaults.
  args: {
    'node.name': { type: 'string' },
    'node.description': { type: 'string' },
    'audio.rate': { type: 'number', integer: true, default: 48000 },
    'audio.position': { type: 'positions', default: ['FL', 'FR'] },
    'stream.props': { type: 'props' },
    frequency: { type: 'number', min: 20, max: 20000, default: 440 },
  },
  // `load` runs on the caller's thread. The samples come from a plugin, on a realtime worker.
  async load({ core, args, instanceName, signal, own }) {
    const positions = args['audio.position'];
    const source = await openVirtualSource(core, {
      name: args['node.name'] ?? instanceName,
      description: args['node.description'],
      rate: args['audio.rate'],
      positions,
      props: args['stream.props'],
      process: new URL('./example-source-plugin.js', import.meta.url),
      args: { positions, frequency: args.frequency },
      signal,
    });
    // The source closes when the module is unloaded, and the module ends if the source does.
    own(source);
  },
});
