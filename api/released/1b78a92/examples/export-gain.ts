// Runs the gain plugin until Ctrl-C.
import { connect } from '@pipewire-ts/client';
import { exportNode } from '@pipewire-ts/stream';

const core = await connect();
const gain = await exportNode(core, new URL('./gain.js', import.meta.url), { name: 'my-gain' });
await gain.setProps({ gain: 0.5 });
console.log('Link my-gain:in and my-gain:out with pw-link or a patchbay.');
