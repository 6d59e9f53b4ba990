import { connect } from '@pipewire-ts/client';
import { loadModule } from '@pipewire-ts/stream';

const [path = '/tmp/snapfifo'] = process.argv.slice(2);
const core = await connect();
const tunnel = await loadModule(core, 'pipe-tunnel', {
  'tunnel.mode': 'sink',
  'node.name': 'to-pipe',
  'pipe.filename': path,
});
tunnel.on('error', (error) => console.error(error.message));
process.once('SIGINT', () => void core.close());
console.log(`What plays on the sink to-pipe comes out of ${path}.`);
