// The example gain plugin, until killed.
import { connect } from '@pipewire-ts/client';
import { exportNode } from '@pipewire-ts/stream';

const gain = await exportNode(
  await connect(),
  new URL('../apps/examples/dist/gain.js', import.meta.url),
  { name: 'gain-0' },
);
await gain.setProps({ gain: 0.5 });
