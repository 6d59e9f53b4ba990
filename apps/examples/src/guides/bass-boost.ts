import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { openFilterChain } from '@pipewire-ts/modules';

const core = await connect();
const chain = await openFilterChain(core, {
  'filter.graph': {
    nodes: [{ type: 'builtin', name: 'bass', label: 'bq_lowshelf', control: { Freq: 120 } }],
  },
  'audio.position': ['FL', 'FR'],
  'capture.props': { 'node.name': 'more-bass', 'media.class': 'Audio/Sink' },
  'playback.props': { 'node.passive': true },
});
chain.on('error', (error) => console.error(error.message));
chain.setControls({ 'bass:Gain': 6 });
console.log('What plays on the sink more-bass gets more bass.');

await sleep(1000 * Number(process.argv[2] ?? 10));
const plugin = new URL('../gain.js', import.meta.url);
await chain.setGraph(
  { nodes: [{ type: 'plugin', plugin, control: { gain: 0.5 } }] },
  { fade: 0.5 },
);
console.log('Now a plugin halves it.');
