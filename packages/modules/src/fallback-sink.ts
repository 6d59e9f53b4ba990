import { defineModule } from '@pipewire-ts/stream';
import { DummySink } from './fallback-sink/dummy-sink.js';

/** Keeps a silent sink in the graph for as long as there is no other sink. */
export default defineModule({
  name: 'fallback-sink',
  description: 'Keeps a silent sink in the graph while there is no other sink',
  args: {
    /** The name by which programs find the sink. */
    'sink.name': {
      type: 'string',
      default: 'auto_null',
      description: 'The name by which programs find the sink',
    },
    /** The name that mixers show. */
    'sink.description': {
      type: 'string',
      default: 'Dummy Output',
      description: 'The name that mixers show',
    },
  },
  async load({ core, args, own, fail }) {
    const names = { 'node.name': args['sink.name'], 'node.description': args['sink.description'] };
    await own(new DummySink(core, names, fail)).review();
  },
});
