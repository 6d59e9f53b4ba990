import { defineModule, openLoopback } from '@pipewire-ts/stream';
import { CHANNEL_ARGS, NODE_ARGS, propsFrom } from './common/args.js';
import { positionsOf } from './common/format.js';

/** Plays what it records. */
export default defineModule({
  name: 'loopback',
  args: { ...NODE_ARGS, ...CHANNEL_ARGS },
  async load({ core, args, signal, own }) {
    const positions = positionsOf(propsFrom(args, Object.keys(CHANNEL_ARGS)));
    own(await openLoopback(core, { name: args['node.name'], positions, signal }));
  },
});
