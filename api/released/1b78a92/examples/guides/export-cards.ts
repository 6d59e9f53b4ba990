import { connect } from '@pipewire-ts/client';
import { exportDevice, exportMonitor } from '@pipewire-ts/stream';

const core = await connect();
const card = await exportDevice(core, new URL('./tone-card.js', import.meta.url), {
  name: 'card-1',
});
card.on('error', console.error);
await exportMonitor(core, new URL('./card-monitor.js', import.meta.url));
console.log('Running until Ctrl-C.');
