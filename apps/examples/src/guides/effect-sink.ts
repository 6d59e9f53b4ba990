// What is played to the sink "quieter" comes out of the default sink at half its level.
import { connect } from '@pipewire-ts/client';
import { openNodeGroup } from '@pipewire-ts/stream';

const core = await connect();
const effect = await openNodeGroup(core, new URL('../gain.js', import.meta.url));
await effect.setProps({ gain: 0.5 });
await effect.openCapture({
  ports: ['in'],
  name: 'quieter',
  props: { 'media.class': 'Audio/Sink' },
});
await effect.openPlayback({ ports: ['out'], passive: true });
console.log('Ready.');
