// Twenty gain nodes on one thread.
import { connect } from '@pipewire-ts/client';
import { exportNode } from '@pipewire-ts/stream';

const core = await connect();
const gain = new URL('../gain.js', import.meta.url);
for (let track = 1; track <= 20; track++)
  await exportNode(core, gain, { name: `track-${track}`, worker: 'effects' });
console.log('Ready.');
