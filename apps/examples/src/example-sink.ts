// A module that adds a sink. Once a second, it prints the peak of each channel played into the sink.
import { defineModule, openVirtualSink } from '@pipewire-ts/stream';

export default defineModule({
  name: 'example-sink',
  args: {
    'node.name': { type: 'string' },
    'node.description': { type: 'string' },
    'audio.rate': { type: 'number', integer: true, default: 48000 },
    'audio.position': { type: 'positions', default: ['FL', 'FR'] },
    'stream.props': { type: 'props' },
  },
  async load({ core, args, instanceName, signal, own }) {
    const positions = args['audio.position'];
    // Shared memory carries the results from the worker, because a message would allocate there.
    const peaks = new Int32Array(new SharedArrayBuffer(4 * positions.length));
    const sink = await openVirtualSink(core, {
      name: args['node.name'] ?? instanceName,
      description: args['node.description'],
      rate: args['audio.rate'],
      positions,
      props: args['stream.props'],
      process: new URL('./example-sink-plugin.js', import.meta.url),
      args: { positions, peaks },
      signal,
    });
    own(sink);

    const timer = setInterval(() => {
      const levels = positions.map((name, i) => `${name} ${Atomics.exchange(peaks, i, 0)}`);
      console.log(levels.join(', '));
    }, 1000);
    // A module can own anything that has a `close`.
    own({ close: () => clearInterval(timer) });
  },
});
