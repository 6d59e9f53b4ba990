// Opens COUNT gain plugins at SIGUSR2, on the named worker or each on its own, and runs until killed.
import { once } from 'node:events';
import { connect } from '@pipewire-ts/client';
import { exportNode } from '@pipewire-ts/stream';

const [count, worker] = process.argv.slice(2);
const gain = new URL('../apps/examples/dist/gain.js', import.meta.url);
const core = await connect();
const go = once(process, 'SIGUSR2');
console.log('connected');
await go;
for (let i = 0; i < Number(count); i++) await exportNode(core, gain, { name: `gain-${i}`, worker });
console.log('open');
